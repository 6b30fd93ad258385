/** Functions on character set encodings. The database's own is always UTF8. */

import { notSupported, SqlError } from '../../../runtime/sql-error.ts';
import { asBuffer } from '../../../types/bytea.ts';
import {
  byteSequences,
  checkEncodingSupported,
  decodeText,
  type Encoding,
  encodeText,
  encodingById,
  findEncoding,
  isUnconverted,
  UTF8,
} from '../../../types/encoding.ts';
import { characterCount, decodeUtf8, isAscii } from '../../../types/text.ts';
import { type Builtin, scalar } from '../builtin.ts';

/** Besides UTF8, PostgreSQL converts only within these groups. */
const CONVERTIBLE_GROUPS = [
  ['KOI8R', 'WIN1251', 'WIN866', 'ISO_8859_5'],
  ['LATIN2', 'WIN1250'],
  ['EUC_JP', 'SJIS'],
  ['EUC_TW', 'BIG5'],
  ['EUC_JIS_2004', 'SHIFT_JIS_2004'],
];

function named(name: string, role = ''): Encoding {
  const encoding = findEncoding(name);
  if (encoding) return encoding;
  throw new SqlError('invalid_parameter_value', `invalid ${role}encoding name "${name}"`);
}

/** Throws if the bytes are not valid in the encoding. */
function countCharacters(bytes: Uint8Array, encoding: Encoding): number {
  if (encoding === UTF8) return characterCount(decodeUtf8(asBuffer(bytes)));
  checkEncodingSupported(encoding);
  let count = 0;
  for (const _ of byteSequences(bytes, encoding)) count++;
  return count;
}

function convert(bytes: Uint8Array, from: Encoding, to: Encoding): Uint8Array {
  countCharacters(bytes, from);
  if (bytes.length === 0 || from.id === to.id || to.name === 'SQL_ASCII') return bytes;
  if (from.name === 'SQL_ASCII') {
    countCharacters(bytes, to);
    return bytes;
  }

  checkEncodingSupported(to);
  const inOneGroup = CONVERTIBLE_GROUPS.some((group) => group.includes(from.name) && group.includes(to.name));
  if (inOneGroup || isUnconverted(from) || isUnconverted(to))
    return encodeText(decodeText(asBuffer(bytes), from), to, from);
  const message = `default conversion function for encoding "${from.name}" to "${to.name}" does not exist`;
  throw new SqlError('undefined_function', message);
}

/** PostgreSQL reads the bytes of the text as the given encoding, which makes sense here only for ASCII. */
function toAscii(text: string, encoding: Encoding | undefined, unknown: string): string {
  if (encoding === undefined) throw new SqlError('undefined_object', unknown);
  if (!['LATIN1', 'LATIN2', 'LATIN9', 'WIN1250'].includes(encoding.name)) {
    throw new SqlError('feature_not_supported', `encoding conversion from ${encoding.name} to ASCII not supported`);
  }
  if (!isAscii(text)) throw notSupported(`reading UTF8 text as ${encoding.name} in to_ascii`);
  return text;
}

export function conversionFunctions(): Builtin[] {
  return [
    scalar('convert', ['bytea', 'name', 'name'], 'bytea', (bytes, from, to) =>
      convert(bytes, named(from, 'source '), named(to, 'destination ')),
    ),
    scalar('convert_from', ['bytea', 'name'], 'text', (bytes, from) =>
      decodeText(asBuffer(bytes), named(from, 'source ')),
    ),
    scalar('convert_to', ['text', 'name'], 'bytea', (text, to) => encodeText(text, named(to, 'destination '))),
    scalar('length', ['bytea', 'name'], 'int4', (bytes, name) => countCharacters(bytes, named(name))),
    scalar('to_ascii', ['text'], 'text', (text) => toAscii(text, UTF8, '')),
    scalar('to_ascii', ['text', 'int4'], 'text', (text, id) =>
      toAscii(text, encodingById(id), `${id} is not a valid encoding code`),
    ),
    scalar('to_ascii', ['text', 'name'], 'text', (text, name) =>
      toAscii(text, findEncoding(name), `${name} is not a valid encoding name`),
    ),
    scalar('pg_char_to_encoding', ['name'], 'int4', (name) => findEncoding(name)?.id ?? -1),
    scalar('pg_encoding_to_char', ['int4'], 'name', (id) => encodingById(id)?.name ?? ''),
    scalar('pg_encoding_max_length', ['int4'], 'int4', (id) => encodingById(id)?.maxCharacterBytes ?? null),
    scalar('getdatabaseencoding', [], 'name', () => UTF8.name),
    scalar('pg_client_encoding', [], 'name', (context) => context.setting('client_encoding')),
  ];
}
