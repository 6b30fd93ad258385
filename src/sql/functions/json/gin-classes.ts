import { type JsonbIndexKeys, jsonbOps, jsonbPathOps } from '../../../jsonb/index-keys.ts';
import type { JsonPath } from '../../../jsonb/path/tree.ts';
import { allOf, anyOf, type KeyQuery } from '../../../types/key-query.ts';
import type { Datum, SqlArray } from '../../../types/value.ts';
import type { GinClass } from '../gin-class.ts';

type Queries = Record<string, (operand: Datum) => KeyQuery>;

function ginClass(name: string, index: JsonbIndexKeys, moreQueries: Queries = {}): GinClass {
  return {
    name,
    bind: () => ({
      keys: (document) => index.keys(document as Uint8Array),
      queries: {
        '@>': (pattern) => index.contains(pattern as Uint8Array),
        '@?': (path) => index.pathExists(path as JsonPath),
        '@@': (path) => index.pathMatches(path as JsonPath),
        ...moreQueries,
      },
    }),
  };
}

function eachKeyExists(keys: Datum): KeyQuery[] {
  return (keys as SqlArray<string>).elements.flatMap((key) => (key === null ? [] : [jsonbOps.exists(key)]));
}

export const jsonGinClasses: readonly GinClass[] = [
  ginClass('jsonb_ops', jsonbOps, {
    '?': (key) => jsonbOps.exists(key as string),
    '?|': (keys) => anyOf(eachKeyExists(keys)),
    '?&': (keys) => allOf(eachKeyExists(keys)),
  }),
  ginClass('jsonb_path_ops', jsonbPathOps),
];
