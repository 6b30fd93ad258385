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
import type { Family } from '../builtin.ts';

declare module '../builtin.ts' {
  interface ValueTypes {
    refcursor: string;
    pg_node_tree: string;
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
  },
  functions: () => [],
};
