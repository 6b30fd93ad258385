/** The extension `pg_trgm`: similarity of texts, and an index for it and for LIKE. */
import { allOf, anyOf, hasKey, type KeyQuery } from '../../../types/key-query.ts';
import { type Datum, SqlArray } from '../../../types/value.ts';
import { type Builtin, scalar } from '../../functions/builtin.ts';
import type { ExtensionCode, OperatorDeclaration } from '../../functions/extension-code.ts';
import type { GinClass } from '../../functions/gin-class.ts';
import { showTrigrams, similarity, trigramsOf, trigramsOfPattern, wordSimilarity } from './trigrams.ts';

const PAIR = ['text', 'text'] as const;

/** The operators of each measure are a test and a distance, each with its commutator. */
const WORD_MEASURES = [
  { name: 'word_similarity', wholeWords: false, operators: { op: ['<%', '%>'], dist_op: ['<<->', '<->>'] } },
  { name: 'strict_word_similarity', wholeWords: true, operators: { op: ['<<%', '%>>'], dist_op: ['<<<->', '<->>>'] } },
] as const;

function wordFunctions({ name, wholeWords }: (typeof WORD_MEASURES)[number]): Builtin[] {
  const measure = (a: string, b: string): number => wordSimilarity(a, b, wholeWords);
  const threshold = `pg_trgm.${name}_threshold`;
  return [
    scalar(name, PAIR, 'float4', measure),
    scalar(`${name}_op`, PAIR, 'bool', (a, b, context) => measure(a, b) >= Number(context.setting(threshold))),
    scalar(
      `${name}_commutator_op`,
      PAIR,
      'bool',
      (a, b, context) => measure(b, a) >= Number(context.setting(threshold)),
    ),
    scalar(`${name}_dist_op`, PAIR, 'float4', (a, b) => Math.fround(1 - measure(a, b))),
    scalar(`${name}_dist_commutator_op`, PAIR, 'float4', (a, b) => Math.fround(1 - measure(b, a))),
  ];
}

function functions(): Builtin[] {
  const threshold = 'pg_trgm.similarity_threshold';
  return [
    scalar('show_trgm', ['text'], 'text[]', (text) => SqlArray.of(showTrigrams(text))),
    scalar('show_limit', [], 'float4', (context) => Math.fround(Number(context.setting(threshold)))),
    scalar('similarity', PAIR, 'float4', similarity),
    scalar('similarity_op', PAIR, 'bool', (a, b, context) => similarity(a, b) >= Number(context.setting(threshold))),
    scalar('similarity_dist', PAIR, 'float4', (a, b) => Math.fround(1 - similarity(a, b))),
    ...WORD_MEASURES.flatMap(wordFunctions),
  ];
}

function wordOperators({ name, operators }: (typeof WORD_MEASURES)[number]): OperatorDeclaration[] {
  return Object.entries(operators).flatMap(([suffix, [own, commuted]]): OperatorDeclaration[] => [
    { name: own, commutator: commuted, calls: [`${name}_${suffix}`, ...PAIR] },
    { name: commuted, commutator: own, calls: [`${name}_${suffix.replace('op', 'commutator_op')}`, ...PAIR] },
  ]);
}

const similarTo = (text: Datum): KeyQuery => anyOf(trigramsOf(text as string).map(hasKey));
const like = (pattern: Datum): KeyQuery => allOf(trigramsOfPattern(pattern as string).map(hasKey));

const gin: GinClass = {
  name: 'gin_trgm_ops',
  bind: () => ({
    keys: (text) => trigramsOf(text as string),
    queries: { '%': similarTo, '%>': similarTo, '%>>': similarTo, '~~': like, '~~*': like },
  }),
};

const STABLE = [
  'show_limit',
  'similarity_op',
  ...WORD_MEASURES.flatMap(({ name }) => [`${name}_op`, `${name}_commutator_op`]),
];

export const extension: ExtensionCode = {
  family: { functions },
  functions: Object.fromEntries(STABLE.map((name) => [name, { volatility: 'stable' }])),
  operators: [
    { name: '%', commutator: '%', calls: ['similarity_op', ...PAIR] },
    { name: '<->', commutator: '<->', calls: ['similarity_dist', ...PAIR] },
    ...WORD_MEASURES.flatMap(wordOperators),
  ],
  operatorClasses: [
    { name: gin.name, method: 'gin', type: 'text', isDefault: false, gin },
    { name: 'gist_trgm_ops', method: 'gist', type: 'text', isDefault: false },
  ],
  script: `CREATE FUNCTION set_limit(real) RETURNS real STRICT LANGUAGE sql
    AS $$SELECT pg_catalog.set_config('pg_trgm.similarity_threshold', $1::text, false)::real$$`,
};
