/** The codecs of the character types. A `bpchar` keeps its padding. A `"char"` is one code unit below 256, or ''. */

import { invalidParameter, SqlError } from '../runtime/sql-error.ts';
import { decodeBinaryText, encodeBinaryText, requireExactBytes } from './binary-form.ts';
import type { Codec, Ordering } from './data-type.ts';
import { parseInt4 } from './integer.ts';
import {
  characterCount,
  characterOffset,
  codePointOrdering,
  MAX_NAME_BYTES,
  textOrdering,
  truncateName,
} from './text.ts';

/** A type modifier is the length plus the size of a value's header. */
const TYPMOD_OFFSET = 4;
const MAX_DECLARED_LENGTH = 10485760;

export const cstringCodec: Codec<string> = {
  parse: (text) => text,
  format: (value) => value,
  decode: (bytes, _typmod, context) => decodeBinaryText(bytes, context),
  encode: encodeBinaryText,
};

export const textCodec: Codec<string> = { ...cstringCodec, ordering: textOrdering };

export const nameCodec: Codec<string> = {
  ...textCodec,
  parse: (text) => truncateName(text),
  decode(bytes, _typmod, context) {
    const text = decodeBinaryText(bytes, context);
    if (Buffer.byteLength(text) <= MAX_NAME_BYTES) return text;
    throw new SqlError('name_too_long', 'identifier too long', {
      detail: `Identifier must be less than ${MAX_NAME_BYTES + 1} characters.`,
    });
  },
};

export function trimPadding(text: string): string {
  let end = text.length;
  while (end > 0 && text.charCodeAt(end - 1) === 32) end--;
  return end === text.length ? text : text.slice(0, end);
}

/** Only an explicit cast may cut off anything but spaces. */
function limitLength(text: string, length: number, isExplicit: boolean, typeName: string): string {
  const end = characterOffset(text, length);
  if (!isExplicit && trimPadding(text).length > end) {
    throw new SqlError('string_data_right_truncation', `value too long for type ${typeName}(${length})`);
  }
  return text.slice(0, end);
}

export function fitVarchar(text: string, typmod: number, isExplicit: boolean): string {
  const length = typmod - TYPMOD_OFFSET;
  return length < 0 || text.length <= length ? text : limitLength(text, length, isExplicit, 'character varying');
}

export function fitBpchar(text: string, typmod: number, isExplicit: boolean): string {
  const length = typmod - TYPMOD_OFFSET;
  if (length < 0) return text;
  const missing = length - characterCount(text);
  if (missing === 0) return text;
  return missing > 0 ? text + ' '.repeat(missing) : limitLength(text, length, isExplicit, 'character');
}

function limitedCodec(typeName: string, fit: typeof fitVarchar): Codec<string> {
  return {
    ...textCodec,
    parse: (text, typmod) => fit(text, typmod, false),
    decode: (bytes, typmod, context) => fit(decodeBinaryText(bytes, context), typmod, false),
    parseTypmod(modifiers) {
      const [length, ...others] = modifiers.map((modifier) => parseInt4(modifier));
      if (length === undefined || others.length > 0) throw invalidParameter('invalid type modifier');
      if (length < 1) throw invalidParameter(`length for type ${typeName} must be at least 1`);
      if (length > MAX_DECLARED_LENGTH) {
        throw invalidParameter(`length for type ${typeName} cannot exceed ${MAX_DECLARED_LENGTH}`);
      }
      return length + TYPMOD_OFFSET;
    },
    formatTypmod: (typmod) => (typmod > TYPMOD_OFFSET ? `(${typmod - TYPMOD_OFFSET})` : ''),
  };
}

export const varcharCodec = limitedCodec('varchar', fitVarchar);

const paddedOrderings = new WeakMap<Ordering<string>, Ordering<string>>();

function ignoringPadding(ordering: Ordering<string>): Ordering<string> {
  let padded = paddedOrderings.get(ordering);
  if (padded === undefined) {
    const { compare, hashKey } = ordering;
    padded = {
      compare: (a, b) => compare(trimPadding(a), trimPadding(b)),
      hashKey: hashKey ? (value) => hashKey(trimPadding(value)) : trimPadding,
    };
    paddedOrderings.set(ordering, padded);
  }
  return padded;
}

export const bpcharCodec: Codec<string> = {
  ...limitedCodec('char', fitBpchar),
  ordering: (collation) => ignoringPadding(textOrdering(collation)),
};

export function charOfByte(byte: number): string {
  return (byte & 0xff) === 0 ? '' : String.fromCharCode(byte & 0xff);
}

function byteOfChar(value: string): number {
  return value === '' ? 0 : value.charCodeAt(0);
}

export function signedByteOfChar(value: string): number {
  return (byteOfChar(value) << 24) >> 24;
}

export function parseChar(text: string): string {
  if (/^\\[0-7]{3}$/.test(text)) return charOfByte(Number.parseInt(text.slice(1), 8));
  return byteOfChar(text) < 0x80 ? text.charAt(0) : charOfByte(Buffer.from(text.slice(0, 2)).readUInt8(0));
}

export function formatChar(value: string): string {
  return byteOfChar(value) < 0x80 ? value : `\\${byteOfChar(value).toString(8)}`;
}

export const charCodec: Codec<string> = {
  parse: parseChar,
  format: formatChar,
  decode(bytes) {
    if (bytes.length === 0) throw new SqlError('protocol_violation', 'no data left in message');
    if (bytes.length > 1) throw new SqlError('invalid_binary_representation', 'incorrect binary data format');
    return charOfByte(bytes.readUInt8(0));
  },
  encode: (value) => Uint8Array.of(byteOfChar(value)),
  ordering: () => codePointOrdering,
};

export const voidCodec: Codec<''> = {
  parse: () => '',
  format: () => '',
  decode: (bytes) => requireExactBytes(bytes, 0).toString() as '',
  encode: () => new Uint8Array(0),
};
