/**
 * OpenPGP messages that are encrypted with a password (RFC 4880). A message is two packets:
 *
 *     PasswordKey            the cipher, how the key is derived from the password, and perhaps a wrapped session key
 *     EncryptedAndChecked    in CFB mode: a random prefix, a Literal packet with the data, and a SHA-1 check
 *
 * The Literal packet may be inside a Compressed one. With `disable-mdc`, the second packet is Encrypted instead.
 */
import { createCipheriv, createDecipheriv, createHash, randomBytes } from 'node:crypto';
import { deflateRawSync, deflateSync, inflateRawSync, inflateSync } from 'node:zlib';
import { notSupported, type SqlError } from '../../../runtime/sql-error.ts';
import { encodeInt4 } from '../../../types/integer.ts';
import { MAX_TEXT_LENGTH } from '../../../types/text.ts';
import { BLOCK_BYTES, failure } from './ciphers.ts';

enum Tag {
  PasswordKey = 3,
  Compressed = 8,
  Encrypted = 9,
  Literal = 11,
  EncryptedAndChecked = 18,
  Check = 19,
}

const CIPHERS = new Map(Object.entries({ aes: 7, aes128: 7, aes192: 8, aes256: 9 }));
const DIGESTS = new Map(Object.entries({ md5: 1, sha1: 2, ripemd160: 3, sha256: 8, sha384: 9, sha512: 10 }));
const CHECK_HEADER = Buffer.of(0xc0 | Tag.Check, 20);
const PREFIX_BYTES = BLOCK_BYTES + 2;
const CHECK_DIGEST_BYTES = 20;
/** The mode of key derivation that hashes the salt and the password repeatedly. */
const ITERATED_MODE = 3;

/** Each option's default, and the values that it may have. */
const OPTIONS = {
  'cipher-algo': ['aes128', /^/],
  's2k-cipher-algo': ['', /^/],
  's2k-digest-algo': ['sha1', /^/],
  's2k-mode': ['3', /^[013]$/],
  's2k-count': ['65536', /^\d+$/],
  'compress-algo': ['0', /^[0-2]$/],
  'compress-level': ['6', /^\d$/],
  'convert-crlf': ['0', /^/],
  'disable-mdc': ['0', /^/],
  'sess-key': ['0', /^/],
  'unicode-mode': ['0', /^/],
} as const;

type Options = (name: keyof typeof OPTIONS) => string;

const corrupt = (): SqlError => failure('Wrong key or corrupt data');
const illegal = (): SqlError => failure('Illegal argument to function');

function parseOptions(text: string): Options {
  const given = new Map<string, string>();
  for (const item of text === '' ? [] : text.toLowerCase().split(',')) {
    const [, name = '', value = ''] = /^\s*([\w-]+)\s*=\s*([^\s=]+)\s*$/.exec(item) ?? [];
    if (!Object.entries(OPTIONS).some(([known, [, values]]) => known === name && values.test(value))) throw illegal();
    given.set(name, value);
  }
  return (name) => given.get(name) ?? OPTIONS[name][0];
}

function cipherNamed(name: string): number {
  if (/^(bf|blowfish|3des|cast5)$/.test(name)) throw notSupported(`the cipher ${name}`);
  const cipher = CIPHERS.get(name);
  if (cipher === undefined) throw failure('Unsupported cipher algorithm');
  return cipher;
}

function keyBytesOf(cipher: number): number {
  if (cipher >= 7 && cipher <= 9) return 16 + 8 * (cipher - 7);
  throw cipher >= 2 && cipher <= 4 ? notSupported('PGP ciphers other than AES') : corrupt();
}

/** Encrypts or decrypts with AES in cipher feedback (CFB) mode. */
function feedback(encrypts: boolean, key: Buffer, data: Buffer, vector: Buffer = Buffer.alloc(BLOCK_BYTES)): Buffer {
  const name = `aes-${key.length * 8}-cfb`;
  return (encrypts ? createCipheriv(name, key, vector) : createDecipheriv(name, key, vector)).update(data);
}

/** Without a check, the cipher starts anew after the random prefix. */
function feedbackWithRestart(encrypts: boolean, key: Buffer, data: Buffer): Buffer {
  const prefix = feedback(encrypts, key, data.subarray(0, PREFIX_BYTES));
  const vector = (encrypts ? prefix : data).subarray(2, PREFIX_BYTES);
  return Buffer.concat([prefix, feedback(encrypts, key, data.subarray(PREFIX_BYTES), vector)]);
}

/** The number of bytes that the iterated mode hashes, from the one byte that encodes it. */
const decodeCount = (code: number): number => (16 + (code & 15)) << ((code >> 4) + 6);

const checkOf = (data: Buffer): Buffer => createHash('sha1').update(data).update(CHECK_HEADER).digest();

function specifierBytes(mode: number): number {
  if (mode === ITERATED_MODE) return 11;
  return mode === 1 ? 10 : 2;
}

/**
 * Derives a key from a password. The specifier has the mode, the digest, and as the mode needs them a salt and a
 * count.
 */
function deriveKey(password: string, specifier: Buffer, cipher: number): Buffer {
  const digest = [...DIGESTS].find(([, code]) => code === specifier[1])?.[0];
  if (!digest) throw failure('Unsupported digest algorithm');

  const salted = Buffer.concat([specifier.subarray(2, 10), Buffer.from(password)]);
  let input = salted;
  if (specifier[0] === ITERATED_MODE) {
    const count = decodeCount(specifier.readUInt8(10));
    input = Buffer.alloc(Math.max(salted.length, count), salted);
  }

  // A key can be longer than one digest, so a second digest is taken with a zero byte in front.
  const parts = [0, 1].map((zeros) => createHash(digest).update(Buffer.alloc(zeros)).update(input).digest());
  return Buffer.concat(parts, keyBytesOf(cipher));
}

/** The length of a packet's body, in one, two or five bytes. */
function encodeLength(length: number): number[] {
  if (length < 192) return [length];
  if (length < 8384) return [((length - 192) >> 8) + 192, (length - 192) & 255];
  return [255, ...encodeInt4(length)];
}

function packet(tag: Tag, ...parts: Uint8Array[]): Buffer {
  const body = Buffer.concat(parts);
  return Buffer.concat([Buffer.of(0xc0 | tag, ...encodeLength(body.length)), body]);
}

function* packetsOf(bytes: Buffer): Generator<[tag: number, body: Buffer], undefined> {
  let offset = 0;
  const take = (length: number): Buffer => {
    offset += length;
    if (offset > bytes.length) throw corrupt();
    return bytes.subarray(offset - length, offset);
  };
  const unsigned = (width: number): number => take(width).readUIntBE(0, width);
  const lengthStartingWith = (first: number): number => {
    if (first < 192) return first;
    if (first === 255) return unsigned(4);
    return ((first - 192) << 8) + unsigned(1) + 192;
  };

  while (offset < bytes.length) {
    const header = unsigned(1);
    if (header < 0x80) throw corrupt();

    // In the old format, the header's last two bits give the width of the length. 3 means the rest of the input.
    if (header < 0xc0) {
      const lengthType = header & 3;
      const length = lengthType === 3 ? bytes.length - offset : unsigned(1 << lengthType);
      yield [(header >> 2) & 15, take(length)];
      continue;
    }

    // In the new format, a body may come in parts. A first byte from 224 to 254 announces a part that is not the last.
    const parts: Buffer[] = [];
    let first = unsigned(1);
    while (first >= 224 && first < 255) {
      parts.push(take(1 << (first & 31)));
      first = unsigned(1);
    }
    parts.push(take(lengthStartingWith(first)));
    yield [header & 63, Buffer.concat(parts)];
  }
}

function specifierFor(option: Options): Buffer {
  const mode = Number(option('s2k-mode'));
  const count = Number(option('s2k-count'));
  const digest = DIGESTS.get(option('s2k-digest-algo'));
  if (digest === undefined) throw failure('Unsupported digest algorithm');
  if (count < decodeCount(0) || count > decodeCount(255)) throw illegal();

  let code = 0;
  while (decodeCount(code) < count) code++;
  return Buffer.of(mode, digest, ...randomBytes(8), code).subarray(0, specifierBytes(mode));
}

function replaced(data: Buffer, from: string, to: string): Buffer {
  return Buffer.from(data.toString('latin1').replaceAll(from, to), 'latin1');
}

function contentOf(data: Buffer, isText: boolean, option: Options): Buffer {
  const textFormat = Number(option('unicode-mode')) ? 'u' : 't';
  const format = isText ? textFormat : 'b';
  const body = isText && Number(option('convert-crlf')) ? replaced(data, '\n', '\r\n') : data;
  // The file's name and date are left empty.
  const literal = packet(Tag.Literal, Buffer.from(format), Buffer.alloc(5), body);

  const method = Number(option('compress-algo'));
  const level = Number(option('compress-level'));
  if (method === 0 || level === 0) return literal;
  return packet(Tag.Compressed, Buffer.of(method), (method === 1 ? deflateRawSync : deflateSync)(literal, { level }));
}

export function encryptMessage(data: Buffer, isText: boolean, password: string, options: string): Buffer {
  const option = parseOptions(options);
  if (password === '') throw illegal();

  const cipher = cipherNamed(option('cipher-algo'));
  const sessionKey = Number(option('sess-key')) ? randomBytes(keyBytesOf(cipher)) : undefined;
  const keyCipher = sessionKey ? cipherNamed(option('s2k-cipher-algo') || option('cipher-algo')) : cipher;
  const specifier = specifierFor(option);
  const derived = deriveKey(password, specifier, keyCipher);
  const wrapped = sessionKey ? [feedback(true, derived, Buffer.of(cipher, ...sessionKey))] : [];

  const prefix = randomBytes(BLOCK_BYTES);
  const plain = Buffer.concat([prefix, prefix.subarray(-2), contentOf(data, isText, option)]);
  const key = sessionKey ?? derived;

  const keyPacket = packet(Tag.PasswordKey, Buffer.of(4, keyCipher), specifier, ...wrapped);
  if (Number(option('disable-mdc'))) {
    return Buffer.concat([keyPacket, packet(Tag.Encrypted, feedbackWithRestart(true, key, plain))]);
  }

  const encrypted = feedback(true, key, Buffer.concat([plain, CHECK_HEADER, checkOf(plain)]));
  return Buffer.concat([keyPacket, packet(Tag.EncryptedAndChecked, Buffer.of(1), encrypted)]);
}

function keyOf(body: Buffer, password: string): Buffer {
  const [version, cipher = 0, mode = 0] = body;
  const end = 2 + specifierBytes(mode);
  if (version !== 4 || body.length < end) throw corrupt();

  const derived = deriveKey(password, body.subarray(2, end), cipher);
  if (body.length === end) return derived;
  const key = feedback(false, derived, body.subarray(end)).subarray(1);
  if (![16, 24, 32].includes(key.length)) throw corrupt();
  return key;
}

function decryptContent(message: Buffer, password: string): Buffer {
  const packets = [...packetsOf(message)];
  const keyBody = packets.find(([tag]) => tag === Tag.PasswordKey)?.[1];
  const [tag, body] = packets.at(-1) ?? [];
  if (!keyBody || !body || body.length < PREFIX_BYTES) throw corrupt();

  const key = keyOf(keyBody, password);
  if (tag === Tag.Encrypted) {
    const plain = feedbackWithRestart(false, key, body);
    if (plain.readUInt16BE(BLOCK_BYTES - 2) !== plain.readUInt16BE(BLOCK_BYTES)) throw corrupt();
    return plain.subarray(PREFIX_BYTES);
  }

  const checked = feedback(false, key, body.subarray(1));
  const plain = checked.subarray(0, -(CHECK_HEADER.length + CHECK_DIGEST_BYTES));
  const digest = checked.subarray(-CHECK_DIGEST_BYTES);
  if (tag !== Tag.EncryptedAndChecked || !checkOf(plain).equals(digest)) throw corrupt();
  return plain.subarray(PREFIX_BYTES);
}

function expanded(body: Buffer): Buffer {
  if (body[0] === 0) return body.subarray(1);
  if (body[0] === 3) throw failure('Unsupported compression algorithm');
  try {
    return (body[0] === 1 ? inflateRawSync : inflateSync)(body.subarray(1), { maxOutputLength: MAX_TEXT_LENGTH });
  } catch {
    throw corrupt();
  }
}

export function decryptMessage(message: Buffer, isText: boolean, password: string, options: string): Buffer {
  const option = parseOptions(options);
  let [tag, body] = packetsOf(decryptContent(message, password)).next().value ?? [];
  if (tag === Tag.Compressed && body) [tag, body] = packetsOf(expanded(body)).next().value ?? [];
  if (tag !== Tag.Literal || !body || body.length < 6) throw corrupt();

  if (isText && !'tu'.includes(body.toString('latin1', 0, 1))) throw failure('Not text data');
  const data = body.subarray(6 + body.readUInt8(1));
  return isText && Number(option('convert-crlf')) ? replaced(data, '\r\n', '\n') : data;
}
