/** The family of functions on text, bytea and xml. */

import { byteaCodec } from '../../../types/bytea.ts';
import {
  bpcharCodec,
  charCodec,
  cstringCodec,
  nameCodec,
  textCodec,
  varcharCodec,
  voidCodec,
} from '../../../types/character.ts';
import { xmlCodec } from '../../../types/xml.ts';
import type { Family } from '../builtin.ts';
import { binaryStringFunctions } from './binary-strings.ts';
import { characterFunctions } from './characters.ts';
import { conversionFunctions } from './conversion.ts';
import { digestFunctions } from './digests.ts';
import { editingFunctions } from './editing.ts';
import { formattingFunctions } from './formatting.ts';
import { identifierFunctions } from './identifiers.ts';
import { likeFunctions } from './like.ts';
import { regexFunctions } from './regular-expressions.ts';
import { searchingFunctions } from './searching.ts';
import { unicodeFunctions } from './unicode.ts';
import { xmlFunctions } from './xml.ts';

declare module '../builtin.ts' {
  interface ValueTypes {
    refcursor: string;
    pg_node_tree: string;
    xml: string;
  }
}

export const textFamily: Family = {
  codecs: {
    text: textCodec,
    varchar: varcharCodec,
    bpchar: bpcharCodec,
    name: nameCodec,
    char: charCodec,
    cstring: cstringCodec,
    unknown: cstringCodec,
    refcursor: cstringCodec,
    pg_node_tree: textCodec,
    void: voidCodec,
    bytea: byteaCodec,
    xml: xmlCodec,
  },
  functions: () => [
    ...binaryStringFunctions(),
    ...characterFunctions(),
    ...conversionFunctions(),
    ...digestFunctions(),
    ...editingFunctions(),
    ...formattingFunctions(),
    ...identifierFunctions(),
    ...likeFunctions(),
    ...regexFunctions(),
    ...searchingFunctions(),
    ...unicodeFunctions(),
    ...xmlFunctions(),
  ],
};
