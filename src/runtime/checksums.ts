/** CRC-32, which guards the files of a data directory, and CRC-32C. */
import { lazy } from './lazy.ts';

/** `previous` is the checksum of the preceding bytes, if there are any. */
type Checksum = (bytes: Uint8Array, previous?: number) => number;

/** A reflected CRC-32 with the given polynomial. It takes four bytes at a step, with a table for each. */
function cyclicChecksum(polynomial: number): Checksum {
  const remainders = lazy(() =>
    Int32Array.from({ length: 1024 }, (_, i) => {
      let remainder = i & 0xff;
      for (let bit = 0; bit < 8 * (1 + (i >> 8)); bit++) {
        remainder = (remainder >>> 1) ^ (remainder & 1 ? polynomial : 0);
      }
      return remainder;
    }),
  );

  return (bytes, previous = 0) => {
    const table = remainders();
    let remainder = ~previous;
    let i = 0;
    for (; i + 4 <= bytes.length; i += 4) {
      remainder =
        (table[768 + ((remainder ^ (bytes[i] as number)) & 0xff)] as number) ^
        (table[512 + (((remainder >>> 8) ^ (bytes[i + 1] as number)) & 0xff)] as number) ^
        (table[256 + (((remainder >>> 16) ^ (bytes[i + 2] as number)) & 0xff)] as number) ^
        (table[(remainder >>> 24) ^ (bytes[i + 3] as number)] as number);
    }
    for (; i < bytes.length; i++) {
      remainder = (remainder >>> 8) ^ (table[(remainder ^ (bytes[i] as number)) & 0xff] as number);
    }
    return ~remainder >>> 0;
  };
}

export const crc32 = cyclicChecksum(0xedb88320);
export const crc32c = cyclicChecksum(0x82f63b78);
