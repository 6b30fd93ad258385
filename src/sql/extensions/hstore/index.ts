/** The extension `hstore`: sets of keys and values. */
import { hashBytesExtended } from '../../../types/hash.ts';
import { allOf, anyOf, hasKey, type KeyQuery } from '../../../types/key-query.ts';
import { type Datum, SqlArray } from '../../../types/value.ts';
import { type Builtin, scalar } from '../../functions/builtin.ts';
import {
  comparisonFunctions,
  comparisonOperators,
  defaultOperatorClasses,
  type ExtensionCode,
} from '../../functions/extension-code.ts';
import type { GinClass } from '../../functions/gin-class.ts';
import { hashFunctionPair } from '../../functions/numbers/hashes.ts';
import { compareHstores, type Hstore, hstoreCodec, hstoreOf, lookUp, type Pair, storedForm } from './codec.ts';
import { conversionFunctions } from './conversions.ts';

declare module '../../functions/builtin.ts' {
  interface ValueTypes {
    hstore: Hstore;
  }
}

const PAIR = ['hstore', 'hstore'] as const;
const WITH_KEY = ['hstore', 'text'] as const;
const WITH_KEYS = ['hstore', 'text[]'] as const;

const keep = ({ pairs }: Hstore, test: (pair: Pair) => boolean): Hstore => ({ pairs: pairs.filter(test) });
const has = (store: Hstore, key: string): boolean => lookUp(store, key) !== undefined;
const contains = (store: Hstore, { pairs }: Hstore): boolean =>
  pairs.every(([key, value]) => lookUp(store, key) === value);
const keysIn = ({ elements }: SqlArray<string>): string[] => elements.filter((key) => key !== null);

function functions(): Builtin[] {
  return [
    scalar('fetchval', WITH_KEY, 'text', (store, key) => lookUp(store, key) ?? null),
    scalar('slice_array', WITH_KEYS, 'text[]', (store, { elements, dimensions }) => {
      const values = elements.map((key) => lookUp(store, key) ?? null);
      return new SqlArray(values, dimensions);
    }),
    scalar('slice', WITH_KEYS, 'hstore', (store, keys) => keep(store, ([key]) => keys.elements.includes(key))),

    ...['exist', 'isexists'].map((name) => scalar(name, WITH_KEY, 'bool', has)),
    scalar('exists_any', WITH_KEYS, 'bool', (store, keys) => keysIn(keys).some((key) => has(store, key))),
    scalar('exists_all', WITH_KEYS, 'bool', (store, keys) => keysIn(keys).every((key) => has(store, key))),
    ...['defined', 'isdefined'].map((name) =>
      scalar(name, WITH_KEY, 'bool', (store, key) => typeof lookUp(store, key) === 'string'),
    ),

    scalar('delete', WITH_KEY, 'hstore', (store, unwanted) => keep(store, ([key]) => key !== unwanted)),
    scalar('delete', WITH_KEYS, 'hstore', (store, keys) => keep(store, ([key]) => !keys.elements.includes(key))),
    scalar('delete', PAIR, 'hstore', (store, other) => keep(store, ([key, value]) => lookUp(other, key) !== value)),
    scalar('hs_concat', PAIR, 'hstore', (a, b) => hstoreOf([...b.pairs, ...a.pairs])),
    scalar('hs_contains', PAIR, 'bool', contains),
    scalar('hs_contained', PAIR, 'bool', (a, b) => contains(b, a)),

    ...comparisonFunctions('hstore_', 'hstore', compareHstores),
    ...hashFunctionPair('hstore_hash', 'hstore', (store, seed) => hashBytesExtended(storedForm(store), seed)),
    ...conversionFunctions(),
  ];
}

// An index key starts with `k` for a key of the hstore, and with `v` for a value.
const keyQuery = (key: Datum): KeyQuery => hasKey(`k${key}`);
const indexKeys = (store: Datum): string[] =>
  (store as Hstore).pairs.flatMap(([key, value]) => [`k${key}`, `v${value}`]);

const gin: GinClass = {
  name: 'gin_hstore_ops',
  bind: () => ({
    keys: indexKeys,
    queries: {
      '@>': (store) => allOf(indexKeys(store).map(hasKey)),
      '?': keyQuery,
      '?|': (keys) => anyOf(keysIn(keys as SqlArray<string>).map(keyQuery)),
      '?&': (keys) => allOf(keysIn(keys as SqlArray<string>).map(keyQuery)),
    },
  }),
};

/** hstore spells its ordering operators `#<#`, `#<=#` and so on. */
const fenced = (name = ''): string => (name === '=' || name === '<>' ? name : `#${name}#`);

export const extension: ExtensionCode = {
  family: { codecs: { hstore: hstoreCodec }, functions },
  types: {
    hstore: {
      keyed: {
        get: (store, key) => lookUp(store as Hstore, key) ?? null,
        with: (store, key, value) => hstoreOf([[key, value], ...((store as Hstore | null)?.pairs ?? [])]),
      },
    },
  },
  functions: { each: { parameters: 'hs hstore, OUT key text, OUT value text' } },
  operators: [
    { name: '->', calls: ['fetchval', ...WITH_KEY] },
    { name: '->', calls: ['slice_array', ...WITH_KEYS] },
    { name: '?', calls: ['exist', ...WITH_KEY] },
    { name: '?|', calls: ['exists_any', ...WITH_KEYS] },
    { name: '?&', calls: ['exists_all', ...WITH_KEYS] },
    ...[WITH_KEY, WITH_KEYS, PAIR].map((types) => ({ name: '-', calls: ['delete', ...types] as const })),
    { name: '||', calls: ['hs_concat', ...PAIR] },
    { name: '@>', calls: ['hs_contains', ...PAIR], commutator: '<@' },
    { name: '<@', calls: ['hs_contained', ...PAIR], commutator: '@>' },
    { name: '%%', calls: ['hstore_to_array', 'hstore'] },
    { name: '%#', calls: ['hstore_to_matrix', 'hstore'] },
    { name: '#=', calls: ['populate_record', 'anyelement', 'hstore'] },
    ...comparisonOperators('hstore_', 'hstore').map((each) => ({
      ...each,
      name: fenced(each.name),
      commutator: fenced(each.commutator),
      negator: fenced(each.negator),
    })),
  ],
  casts: [
    ['text[]', 'hstore', 'explicit', 'hstore'],
    ['hstore', 'json', 'explicit', 'hstore_to_json'],
    ['hstore', 'jsonb', 'explicit', 'hstore_to_jsonb'],
  ],
  operatorClasses: [
    ...defaultOperatorClasses('', 'hstore').map((each) => ({ ...each, name: `${each.method}_hstore_ops` })),
    { name: 'gist_hstore_ops', method: 'gist', type: 'hstore', isDefault: true },
    { name: gin.name, method: 'gin', type: 'hstore', isDefault: true, gin },
  ],
};
