/**
 * The character sets that clients and files may use. Text inside the server is always Unicode. The tables come from
 * Node's decoders, and are built when an encoding is first used.
 */

import { lazy } from '../runtime/lazy.ts';
import { notSupported, present, SqlError } from '../runtime/sql-error.ts';
import { bytesAsUnits } from './bytea.ts';
import { TextBuilder } from './long-texts.ts';
import { decodeUtf8, describeBytes, invalidByteSequence, isAscii, utf8Width } from './text.ts';

export interface Encoding {
  /** The number that `pg_database` and `pg_char_to_encoding` use. */
  readonly id: number;
  readonly name: string;
  readonly maxCharacterBytes: number;
}

const LATIN10_UPPER_HALF =
  '\xa0ĄąŁ€„Š§š©Ș«Ź\xadźŻ°±ČłŽ”¶·žčș»ŒœŸżÀÁÂĂÄĆÆÇÈÉÊËÌÍÎÏĐŃÒÓÔŐÖŚŰÙÚÛÜĘȚßàáâăäćæçèéêëìíîïđńòóôőöśűùúûüęțÿ';

interface Definition {
  readonly name: string;
  readonly maxCharacterBytes: number;
  /** The label of Node's decoder, if it has one that fits. */
  readonly decoder?: string;
  readonly aliases?: readonly string[];
}

/** The encodings in the order of their numbers. */
const DEFINITIONS: readonly Definition[] = [
  { name: 'SQL_ASCII', maxCharacterBytes: 1 },
  { name: 'EUC_JP', maxCharacterBytes: 3, decoder: 'euc-jp' },
  { name: 'EUC_CN', maxCharacterBytes: 3, decoder: 'gbk' },
  { name: 'EUC_KR', maxCharacterBytes: 3, decoder: 'euc-kr' },
  { name: 'EUC_TW', maxCharacterBytes: 4 },
  { name: 'EUC_JIS_2004', maxCharacterBytes: 3 },
  { name: 'UTF8', maxCharacterBytes: 4, aliases: ['unicode'] },
  { name: 'MULE_INTERNAL', maxCharacterBytes: 4 },
  { name: 'LATIN1', maxCharacterBytes: 1, aliases: ['iso88591'] },
  { name: 'LATIN2', maxCharacterBytes: 1, decoder: 'iso-8859-2', aliases: ['iso88592'] },
  { name: 'LATIN3', maxCharacterBytes: 1, decoder: 'iso-8859-3', aliases: ['iso88593'] },
  { name: 'LATIN4', maxCharacterBytes: 1, decoder: 'iso-8859-4', aliases: ['iso88594'] },
  { name: 'LATIN5', maxCharacterBytes: 1, decoder: 'windows-1254', aliases: ['iso88599'] },
  { name: 'LATIN6', maxCharacterBytes: 1, decoder: 'iso-8859-10', aliases: ['iso885910'] },
  { name: 'LATIN7', maxCharacterBytes: 1, decoder: 'iso-8859-13', aliases: ['iso885913'] },
  { name: 'LATIN8', maxCharacterBytes: 1, decoder: 'iso-8859-14', aliases: ['iso885914'] },
  { name: 'LATIN9', maxCharacterBytes: 1, decoder: 'iso-8859-15', aliases: ['iso885915'] },
  { name: 'LATIN10', maxCharacterBytes: 1, aliases: ['iso885916'] },
  { name: 'WIN1256', maxCharacterBytes: 1, decoder: 'windows-1256', aliases: ['windows1256'] },
  {
    name: 'WIN1258',
    maxCharacterBytes: 1,
    decoder: 'windows-1258',
    aliases: ['windows1258', 'abc', 'tcvn', 'tcvn5712', 'vscii'],
  },
  { name: 'WIN866', maxCharacterBytes: 1, decoder: 'ibm866', aliases: ['windows866', 'alt'] },
  { name: 'WIN874', maxCharacterBytes: 1, decoder: 'windows-874', aliases: ['windows874'] },
  { name: 'KOI8R', maxCharacterBytes: 1, decoder: 'koi8-r', aliases: ['koi8'] },
  { name: 'WIN1251', maxCharacterBytes: 1, decoder: 'windows-1251', aliases: ['windows1251', 'win'] },
  { name: 'WIN1252', maxCharacterBytes: 1, decoder: 'windows-1252', aliases: ['windows1252'] },
  { name: 'ISO_8859_5', maxCharacterBytes: 1, decoder: 'iso-8859-5' },
  { name: 'ISO_8859_6', maxCharacterBytes: 1, decoder: 'iso-8859-6' },
  { name: 'ISO_8859_7', maxCharacterBytes: 1, decoder: 'iso-8859-7' },
  { name: 'ISO_8859_8', maxCharacterBytes: 1, decoder: 'iso-8859-8' },
  { name: 'WIN1250', maxCharacterBytes: 1, decoder: 'windows-1250', aliases: ['windows1250'] },
  { name: 'WIN1253', maxCharacterBytes: 1, decoder: 'windows-1253', aliases: ['windows1253'] },
  { name: 'WIN1254', maxCharacterBytes: 1, decoder: 'windows-1254', aliases: ['windows1254'] },
  { name: 'WIN1255', maxCharacterBytes: 1, decoder: 'windows-1255', aliases: ['windows1255'] },
  { name: 'WIN1257', maxCharacterBytes: 1, decoder: 'windows-1257', aliases: ['windows1257'] },
  { name: 'KOI8U', maxCharacterBytes: 1, decoder: 'koi8-u' },
  {
    name: 'SJIS',
    maxCharacterBytes: 2,
    decoder: 'shift_jis',
    aliases: ['shiftjis', 'mskanji', 'win932', 'windows932'],
  },
  { name: 'BIG5', maxCharacterBytes: 2, aliases: ['win950', 'windows950'] },
  { name: 'GBK', maxCharacterBytes: 2, decoder: 'gbk', aliases: ['win936', 'windows936'] },
  { name: 'UHC', maxCharacterBytes: 2, aliases: ['win949', 'windows949'] },
  { name: 'GB18030', maxCharacterBytes: 4, decoder: 'gb18030' },
  { name: 'JOHAB', maxCharacterBytes: 3 },
  { name: 'SHIFT_JIS_2004', maxCharacterBytes: 2 },
];

export const UTF8: Encoding = { id: 6, name: 'UTF8', maxCharacterBytes: 4 };

export function encodingById(id: number): Encoding | undefined {
  if (id === UTF8.id) return UTF8;
  const definition = DEFINITIONS[id];
  return definition && { id, name: definition.name, maxCharacterBytes: definition.maxCharacterBytes };
}

/** Case and punctuation do not count, so that `utf-8` is `UTF8`. */
export function findEncoding(name: string): Encoding | undefined {
  const simplify = (text: string): string => text.replace(/[^a-z\d]/gi, '').toLowerCase();
  const wanted = simplify(name);
  const id = DEFINITIONS.findIndex((each) => simplify(each.name) === wanted || each.aliases?.includes(wanted));
  return encodingById(id);
}

/** Whether text in the encoding is taken as UTF-8 without any conversion. */
export function isUnconverted({ name }: Encoding): boolean {
  return name === 'UTF8' || name === 'SQL_ASCII';
}

function inRange(byte: number | undefined, first: number, last: number): boolean {
  return byte !== undefined && byte >= first && byte <= last;
}

/** The number of bytes that the character at `offset` claims to have. */
function sequenceWidth({ name, maxCharacterBytes }: Encoding, bytes: Uint8Array, offset: number): number {
  const first = present(bytes[offset]);
  if (first < 0x80 || maxCharacterBytes === 1) return 1;
  if (name === 'UTF8') return utf8Width(first);
  if (name === 'SJIS') return inRange(first, 0xa1, 0xdf) ? 1 : 2;
  if (name === 'GB18030') return inRange(bytes[offset + 1], 0x30, 0x39) ? 4 : 2;
  return name.startsWith('EUC') && first === 0x8f ? 3 : 2;
}

/** Whether a sequence of more than one byte has a valid form, whether or not it is assigned. */
function isWellFormed({ name }: Encoding, sequence: Uint8Array): boolean {
  const [first, second, third, fourth] = sequence;
  if (name === 'EUC_JP' && first === 0x8e) return inRange(second, 0xa1, 0xdf);
  if (name.startsWith('EUC')) {
    return sequence.subarray(name === 'EUC_JP' && first === 0x8f ? 1 : 0).every((byte) => inRange(byte, 0xa1, 0xfe));
  }
  if (sequence.length === 4) {
    return inRange(first, 0x81, 0xfe) && inRange(third, 0x81, 0xfe) && inRange(fourth, 0x30, 0x39);
  }
  if (name === 'SJIS') {
    return (inRange(first, 0x81, 0x9f) || inRange(first, 0xe0, 0xfc)) && inRange(second, 0x40, 0xfc) && second !== 0x7f;
  }
  return name !== 'GB18030' || (inRange(first, 0x81, 0xfe) && inRange(second, 0x40, 0xfe) && second !== 0x7f);
}

/** Splits bytes into characters, and throws at the first that is malformed. */
export function* byteSequences(bytes: Uint8Array, encoding: Encoding): Generator<Uint8Array> {
  for (let offset = 0; offset < bytes.length; ) {
    const width = sequenceWidth(encoding, bytes, offset);
    const sequence = bytes.subarray(offset, offset + width);
    if (sequence.length < width || sequence.includes(0) || (width > 1 && !isWellFormed(encoding, sequence))) {
      throw invalidByteSequence(encoding.name, sequence);
    }
    yield sequence;
    offset += width;
  }
}

/** Every valid sequence beyond ASCII. Those of four bytes are limited to the ones that begin with `leads`. */
function* allSequences(encoding: Encoding, leads: readonly number[]): Generator<Uint8Array> {
  for (let first = 0x80; first <= 0xff; first++) {
    const width = sequenceWidth(encoding, Uint8Array.of(first), 0);
    if (width === 1) yield Uint8Array.of(first);
    for (let second = 0x40; width > 1 && second < 0xff; second++) {
      if (width === 2) yield Uint8Array.of(first, second);
      else for (let third = 0xa1; third < 0xff; third++) yield Uint8Array.of(first, second, third);
    }
  }
  for (const lead of leads) {
    for (let index = 0; index < 12600; index++) yield fourByteSequence(lead, index);
  }
}

/** GB 18030 counts its long sequences in a mixed radix. */
function fourByteSequence(lead: number, index: number): Uint8Array {
  const digit = (unit: number, radix: number): number => Math.floor(index / unit) % radix;
  return Uint8Array.of(lead + digit(12600, 126), 0x30 + digit(1260, 10), 0x81 + digit(10, 126), 0x30 + digit(1, 10));
}

/** Runs of codes that Node's decoders assign and PostgreSQL does not. */
const UNASSIGNED: Readonly<Record<string, readonly (readonly [number, number])[]>> = {
  WIN1253: [[0xaa, 0xaa]],
  WIN1255: [[0xca, 0xca]],
  EUC_JP: [[0xf9a1, 0xfcfe]],
  EUC_CN: [
    [0xa2a1, 0xa2aa],
    [0xa2e3, 0xa2e3],
    [0xa6d9, 0xa6fe],
    [0xa8bb, 0xa8c0],
  ],
};

/** Codes to which PostgreSQL gives another character than Node's decoders do. */
const REASSIGNED: Readonly<Record<string, Readonly<Record<number, string>>>> = {
  EUC_CN: { 41380: '\u30fb', 41386: '\u2015' },
  EUC_KR: { 41702: '€', 41703: '®', 41704: '\u327e' },
};

class CodePage {
  private readonly decoder: InstanceType<typeof TextDecoder> | undefined;
  private readonly singleBytes: (string | undefined)[] = [];
  private readonly sequences = lazy(() => this.invert());

  constructor(private readonly encoding: Encoding) {
    const label = DEFINITIONS[encoding.id]?.decoder;
    if (!label && !encoding.name.startsWith('LATIN')) throw notSupported(`the encoding ${encoding.name}`);
    this.decoder = label ? new TextDecoder(label, { ignoreBOM: true }) : undefined;
    for (let byte = 0; byte <= 0xff; byte++) this.singleBytes.push(this.decodeByte(byte));
  }

  character(sequence: Uint8Array): string | undefined {
    return sequence.length === 1 ? this.singleBytes[present(sequence[0])] : this.decode(sequence);
  }

  sequence(character: string): Uint8Array | undefined {
    const code = present(character.codePointAt(0));
    if (code < 0x80) return Uint8Array.of(code);
    if (code > 0xffff && this.encoding.name === 'GB18030') return fourByteSequence(0x90, code - 0x10000);
    return this.sequences().get(character);
  }

  private decodeByte(byte: number): string | undefined {
    const { name } = this.encoding;
    if (byte < (/^(LATIN|ISO)/.test(name) ? 0xa0 : 0x80) || name === 'LATIN1') return String.fromCharCode(byte);
    if (name === 'LATIN10') return LATIN10_UPPER_HALF[byte - 0xa0];
    return this.decode(Uint8Array.of(byte));
  }

  /** The decoders fill the gaps of a code page with control characters and private use, which only GB 18030 has. */
  private decode(sequence: Uint8Array): string | undefined {
    const { name } = this.encoding;
    const code = sequence.reduce((sum, byte) => sum * 256 + byte);
    if (UNASSIGNED[name]?.some(([first, last]) => inRange(code, first, last))) return undefined;
    // Streaming avoids a shortcut in some versions of Node that takes windows-1252 for Latin-1.
    const text = `${this.decoder?.decode(sequence, { stream: true })}${this.decoder?.decode()}`;
    const assigned = name === 'GB18030' ? /^[^\ufffd]$/u : /^[^\ufffd\p{Cc}\p{Co}]$/u;
    return REASSIGNED[name]?.[code] ?? (assigned.test(text) ? text : undefined);
  }

  private invert(): Map<string, Uint8Array> {
    const { encoding } = this;
    const sequences = new Map<string, Uint8Array>();
    for (const sequence of allSequences(encoding, encoding.name === 'GB18030' ? [0x81, 0x82, 0x83, 0x84] : [])) {
      const character =
        sequence.length === 1 || isWellFormed(encoding, sequence) ? this.character(sequence) : undefined;
      // Shift JIS has some characters twice, and its rows ED and EE are the copies.
      const isCopy = encoding.name === 'SJIS' && inRange(sequence[0], 0xed, 0xee);
      if (character === undefined || isCopy) continue;
      if (sequence.length < (sequences.get(character)?.length ?? Infinity)) sequences.set(character, sequence);
    }
    return sequences;
  }
}

const codePages = new Map<number, CodePage>();

function codePage(encoding: Encoding): CodePage {
  const page = codePages.get(encoding.id) ?? new CodePage(encoding);
  codePages.set(encoding.id, page);
  return page;
}

/** Throws for an encoding that PostgreSQL knows and that has no table here. */
export function checkEncodingSupported(encoding: Encoding): void {
  if (!isUnconverted(encoding)) codePage(encoding);
}

function untranslatable(sequence: Uint8Array, from: Encoding, to: Encoding): SqlError {
  return new SqlError(
    'untranslatable_character',
    `character with byte sequence ${describeBytes(sequence)} in encoding "${from.name}" has no equivalent in encoding "${to.name}"`,
  );
}

export function decodeText(bytes: Buffer, encoding: Encoding): string {
  if (isUnconverted(encoding)) return decodeUtf8(bytes);
  const page = codePage(encoding);
  const units = bytesAsUnits(bytes);
  if (isAscii(units) && !units.includes('\0')) return units;

  const text = new TextBuilder();
  for (const sequence of byteSequences(bytes, encoding)) {
    const character = page.character(sequence);
    if (character === undefined) throw untranslatable(sequence, encoding, UTF8);
    text.add(character);
  }
  return text.text();
}

/** `source` is the encoding in which an error shows a character that cannot be written. */
export function encodeText(text: string, encoding: Encoding, source = UTF8): Buffer {
  if (isUnconverted(encoding) || isAscii(text)) return Buffer.from(text);
  const page = codePage(encoding);
  const bytes = Buffer.alloc(text.length * encoding.maxCharacterBytes);
  let length = 0;
  for (const character of text) {
    const sequence = page.sequence(character);
    if (sequence === undefined) throw untranslatable(encodeText(character, source), source, encoding);
    bytes.set(sequence, length);
    length += sequence.length;
  }
  return bytes.subarray(0, length);
}
