/** The text and binary forms of json, jsonb and jsonpath. */
import { SqlError } from '../runtime/sql-error.ts';
import { decodeBinaryText, encodeBinaryText, requireBytes } from '../types/binary-form.ts';
import type { Codec } from '../types/data-type.ts';
import { jsonbOrdering } from './compare.ts';
import { parseJsonb } from './parse.ts';
import { parseJsonPath } from './path/parser.ts';
import { printJsonPath } from './path/print.ts';
import type { JsonPath } from './path/tree.ts';
import { printJsonb } from './print.ts';
import { checkJson } from './syntax.ts';

/** On the wire, the binary form is a version byte and the text. */
function versionedText<T>(name: string, parse: (text: string) => T, format: (value: T) => string): Codec<T> {
  return {
    parse,
    format,
    decode(bytes, _typmod, context) {
      const version = requireBytes(bytes, 1)[0];
      if (version !== 1) {
        throw new SqlError(
          'internal_error',
          `unsupported ${name} version number${name === 'jsonb' ? '' : ':'} ${version}`,
        );
      }
      return parse(decodeBinaryText(bytes.subarray(1), context));
    },
    encode: (value, context) => encodeBinaryText(`\x01${format(value)}`, context),
  };
}

function parseJson(text: string): string {
  checkJson(text);
  return text;
}

export const jsonCodec: Codec<string> = {
  parse: parseJson,
  format: (json) => json,
  decode: (bytes, _typmod, context) => parseJson(decodeBinaryText(bytes, context)),
  encode: encodeBinaryText,
};

export const jsonbCodec: Codec<Uint8Array> = {
  ...versionedText('jsonb', parseJsonb, (document) => printJsonb(document)),
  ordering: () => jsonbOrdering,
};

export const jsonPathCodec: Codec<JsonPath> = versionedText('jsonpath', parseJsonPath, printJsonPath);
