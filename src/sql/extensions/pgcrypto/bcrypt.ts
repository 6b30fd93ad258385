/** The password hash of Provos and Mazières: Blowfish with a key schedule of adjustable cost. */
import { lazy } from '../../../types/lazy.ts';
import { pause, type Task } from '../../../types/task.ts';

const SUBKEYS = 18;
const STATE_WORDS = SUBKEYS + 4 * 256;

/** Blowfish starts from the binary digits of π after the point, which Machin's formula gives. */
const initialState = lazy(() => {
  const one = 1n << BigInt(32 * STATE_WORDS + 64);
  const arccotangent = (x: bigint): bigint => {
    let sum = 0n;
    for (let power = one / x, n = 1n; power !== 0n; power /= -x * x, n += 2n) sum += power / n;
    return sum;
  };
  const digits = Buffer.from((16n * arccotangent(5n) - 4n * arccotangent(239n)).toString(16).slice(1), 'hex');
  return cycledWords(digits, STATE_WORDS);
});

function cycledWords(bytes: Uint8Array, length: number): Int32Array {
  const cycled = Buffer.alloc(4 * length, bytes);
  return Int32Array.from({ length }, (_, i) => cycled.readInt32BE(4 * i));
}

class Blowfish {
  private readonly state = initialState().slice();
  left = 0;
  right = 0;

  /** Encrypts the block that is held in `left` and `right`. */
  encrypt(): void {
    const { state } = this;
    let { left, right } = this;
    for (let round = 0; round < 16; round++) {
      const mixed = left ^ (state[round] ?? 0);
      const high = (state[SUBKEYS + (mixed >>> 24)] ?? 0) + (state[SUBKEYS + 256 + ((mixed >>> 16) & 255)] ?? 0);
      left =
        right ^
        ((high ^ (state[SUBKEYS + 512 + ((mixed >>> 8) & 255)] ?? 0)) + (state[SUBKEYS + 768 + (mixed & 255)] ?? 0));
      right = mixed;
    }
    this.left = right ^ (state[17] ?? 0);
    this.right = left ^ (state[16] ?? 0);
  }

  expand(key: Int32Array, salt?: Int32Array): void {
    const { state } = this;
    for (const [i, word] of key.entries()) state[i] = (state[i] ?? 0) ^ word;
    [this.left, this.right] = [0, 0];
    for (let i = 0; i < STATE_WORDS; i += 2) {
      this.left ^= salt?.[i % 4] ?? 0;
      this.right ^= salt?.[(i % 4) + 1] ?? 0;
      this.encrypt();
      state[i] = this.left;
      state[i + 1] = this.right;
    }
  }
}

export function* bcrypt(password: string, salt: Uint8Array, cost: number): Task<Buffer> {
  const [keyWords, saltWords] = [cycledWords(Buffer.from(`${password}\0`), SUBKEYS), cycledWords(salt, SUBKEYS)];
  const cipher = new Blowfish();
  cipher.expand(keyWords, saltWords);
  for (let round = 1; round <= 2 ** cost; round++) {
    cipher.expand(keyWords);
    cipher.expand(saltWords);
    if (round % 128 === 0) yield* pause();
  }
  const text = Buffer.from('OrpheanBeholderScryDoubt');
  for (let offset = 0; offset < text.length; offset += 8) {
    [cipher.left, cipher.right] = [text.readInt32BE(offset), text.readInt32BE(offset + 4)];
    for (let round = 0; round < 64; round++) cipher.encrypt();
    text.writeInt32BE(cipher.left, offset);
    text.writeInt32BE(cipher.right, offset + 4);
  }
  return text.subarray(0, 23);
}
