/** The extension `ltree`: paths in a tree, and two kinds of query for them. */

import { SqlError } from '../../../runtime/sql-error.ts';
import { hashBytesExtended } from '../../../types/hash.ts';
import { canonicalInt8, type Datum, type Int8, type SqlArray } from '../../../types/value.ts';
import { type Builtin, scalar, type TypeName } from '../../functions/builtin.ts';
import {
  comparisonFunctions,
  comparisonOperators,
  type ExtensionCode,
  type OperatorDeclaration,
} from '../../functions/extension-code.ts';
import { hashFunctionPair } from '../../functions/numbers/hashes.ts';
import { checkLevels, comparePaths, isAncestor, labelsOf, MAX_LEVELS, parsePath, pathCodec } from './paths.ts';
import { type Pattern, patternCodec, patternMatches } from './patterns.ts';
import { type Search, searchCodec, searchMatches } from './searches.ts';

declare module '../../functions/builtin.ts' {
  interface ValueTypes {
    ltree: string;
    lquery: Pattern;
    ltxtquery: Search;
  }
}

const PAIR = ['ltree', 'ltree'] as const;

function listed<T>({ elements, dimensions }: SqlArray<T>): readonly T[] {
  if (dimensions.length > 1) throw new SqlError('array_subscript_error', 'array must be one-dimensional');
  if (elements.includes(null)) throw new SqlError('null_value_not_allowed', 'array must not contain nulls');
  return elements as readonly T[];
}

/** A test of a path, with its operator and that operator's commutator. */
interface Test {
  readonly operators: readonly [own: string, commuted: string];
  readonly operand: TypeName;
  readonly holds: (path: string, operand: never) => boolean;
  /** The functions for the two operators: on a path, and on an array of which any path may pass. */
  readonly ofPath: readonly [own: string, commuted?: string];
  readonly ofArray: readonly [own: string, commuted: string];
  /** The function that gives the first path of an array that passes. */
  readonly first?: string;
}

const TESTS: readonly Test[] = [
  {
    operators: ['@>', '<@'],
    operand: 'ltree',
    holds: isAncestor,
    ofPath: ['ltree_isparent'],
    ofArray: ['_ltree_isparent', '_ltree_r_isparent'],
    first: '_ltree_extract_isparent',
  },
  {
    operators: ['<@', '@>'],
    operand: 'ltree',
    ofPath: ['ltree_risparent'],
    ofArray: ['_ltree_risparent', '_ltree_r_risparent'],
    first: '_ltree_extract_risparent',
    holds: (path, ancestor) => isAncestor(ancestor, path),
  },
  {
    operators: ['~', '~'],
    operand: 'lquery',
    holds: patternMatches,
    ofPath: ['ltq_regex', 'ltq_rregex'],
    ofArray: ['_ltq_regex', '_ltq_rregex'],
    first: '_ltq_extract_regex',
  },
  {
    operators: ['?', '?'],
    operand: 'lquery[]',
    ofPath: ['lt_q_regex', 'lt_q_rregex'],
    ofArray: ['_lt_q_regex', '_lt_q_rregex'],
    holds: (path, patterns: SqlArray<Pattern>) => listed(patterns).some((pattern) => patternMatches(path, pattern)),
  },
  {
    operators: ['@', '@'],
    operand: 'ltxtquery',
    holds: searchMatches,
    ofPath: ['ltxtq_exec', 'ltxtq_rexec'],
    ofArray: ['_ltxtq_exec', '_ltxtq_rexec'],
    first: '_ltxtq_extract_exec',
  },
];

function testFunctions({ operand, holds, ofPath, ofArray, first }: Test): Builtin[] {
  const passes = holds as (path: string, value: Datum) => boolean;
  const find = (paths: SqlArray<string>, value: Datum): string | null =>
    listed(paths).find((path) => passes(path, value)) ?? null;
  const other = operand as 'any';
  return [
    scalar(ofPath[0], ['ltree', other], 'bool', passes),
    ofPath[1] ? scalar(ofPath[1], [other, 'ltree'], 'bool', (value, path) => passes(path, value)) : [],
    scalar(ofArray[0], ['ltree[]', other], 'bool', (paths, value) => find(paths, value) !== null),
    scalar(ofArray[1], [other, 'ltree[]'], 'bool', (value, paths) => find(paths, value) !== null),
    first ? scalar(first, ['ltree[]', other], 'ltree', find) : [],
  ].flat();
}

/** Each operator has a twin with `^` before it, which in PostgreSQL uses no index. */
function testOperators({ operators, operand, ofPath, ofArray, first }: Test): OperatorDeclaration[] {
  const operatorsOn = (mark: string, type: TypeName, [forward, backward]: Test['ofPath']): OperatorDeclaration[] => {
    const own = mark + operators[0];
    const commuted = mark + operators[1];
    const direct: OperatorDeclaration = { name: own, commutator: commuted, calls: [forward, type, operand] };
    if (!backward) return [direct];
    return [direct, { name: commuted, commutator: own, calls: [backward, operand, type] }];
  };

  const tests = ['', '^'].flatMap((mark) => [
    ...operatorsOn(mark, 'ltree', ofPath),
    ...operatorsOn(mark, 'ltree[]', ofArray),
  ]);
  return first ? [...tests, { name: `?${operators[0]}`, calls: [first, 'ltree[]', operand] }] : tests;
}

function slice(labels: readonly string[], start: number, end: number): string {
  if (start >= 0 && start < labels.length && start <= end) return labels.slice(start, end).join('.');
  throw new SqlError('invalid_parameter_value', 'invalid positions');
}

function subpath(path: string, offset: number, length: number): string {
  const labels = labelsOf(path);
  const fromEnd = (position: number): number => (position < 0 ? labels.length + position : position);
  // PostgreSQL counts back from the end a second time.
  const start = fromEnd(fromEnd(offset));
  return slice(labels, start, length < 0 ? labels.length + length : (start + length) | 0);
}

function indexOf(path: string, sought: string, offset: number): number {
  const skipped = labelsOf(path).slice(0, offset);
  const from = skipped.reduce((length, label) => length + label.length + 1, 0);
  const found = sought === '' ? -1 : `.${path}.`.indexOf(`.${sought}.`, from);
  return found < 0 ? -1 : path.slice(0, found).split('.').length - 1;
}

/** The longest common ancestor, for `lca`. Unlike for the operators, a path does not count as its own ancestor. */
function commonAncestor(paths: readonly string[]): string | null {
  if (paths.length === 0 || paths.includes('')) return null;
  const parents = paths.map((path) => labelsOf(path).slice(0, -1));
  const common = parents.reduce((a, b) => {
    const difference = a.findIndex((label, i) => label !== b[i]);
    return difference < 0 ? a : a.slice(0, difference);
  });
  return common.join('.');
}

function concatenate(a: string, b: string): string {
  const labels = [...labelsOf(a), ...labelsOf(b)];
  checkLevels(labels.length, 'ltree levels');
  return labels.join('.');
}

function hashPath(path: string, seed: Int8): Int8 {
  const step = (hash: bigint, label: string): bigint =>
    BigInt.asIntN(64, 31n * hash + BigInt(hashBytesExtended(Buffer.from(label), seed)));
  return canonicalInt8(path === '' ? BigInt.asIntN(64, 1n + BigInt(seed)) : labelsOf(path).reduce(step, 1n));
}

function functions(): Builtin[] {
  return [
    ...comparisonFunctions('ltree_', 'ltree', comparePaths),
    ...hashFunctionPair('hash_ltree', 'ltree', hashPath),
    ...TESTS.flatMap(testFunctions),
    scalar('nlevel', ['ltree'], 'int4', (path) => labelsOf(path).length),
    scalar('subltree', ['ltree', 'int4', 'int4'], 'ltree', (path, start, end) => slice(labelsOf(path), start, end)),
    scalar('subpath', ['ltree', 'int4'], 'ltree', (path, offset) => subpath(path, offset, MAX_LEVELS)),
    scalar('subpath', ['ltree', 'int4', 'int4'], 'ltree', subpath),
    scalar('index', PAIR, 'int4', (path, sought) => indexOf(path, sought, 0)),
    scalar('index', [...PAIR, 'int4'], 'int4', indexOf),
    scalar('text2ltree', ['text'], 'ltree', parsePath),
    scalar('ltree2text', ['ltree'], 'text', (path) => path),
    scalar('lca', ['ltree[]'], 'ltree', (paths) => commonAncestor(listed(paths))),
    ...[2, 3, 4, 5, 6, 7, 8].map((count) =>
      scalar('lca', new Array<'ltree'>(count).fill('ltree'), 'ltree', (...values) =>
        commonAncestor(values.slice(0, count) as string[]),
      ),
    ),
    scalar('ltree_addltree', PAIR, 'ltree', concatenate),
    scalar('ltree_addtext', ['ltree', 'text'], 'ltree', (path, text) => concatenate(path, parsePath(text))),
    scalar('ltree_textadd', ['text', 'ltree'], 'ltree', (text, path) => concatenate(parsePath(text), path)),
  ];
}

export const extension: ExtensionCode = {
  family: { codecs: { ltree: pathCodec, lquery: patternCodec, ltxtquery: searchCodec }, functions },
  operators: [
    ...comparisonOperators('ltree_', 'ltree'),
    ...TESTS.flatMap(testOperators),
    { name: '||', calls: ['ltree_addltree', ...PAIR] },
    { name: '||', calls: ['ltree_addtext', 'ltree', 'text'] },
    { name: '||', calls: ['ltree_textadd', 'text', 'ltree'] },
  ],
  operatorClasses: [
    { name: 'ltree_ops', method: 'btree', type: 'ltree', isDefault: true },
    { name: 'hash_ltree_ops', method: 'hash', type: 'ltree', isDefault: true },
    { name: 'gist_ltree_ops', method: 'gist', type: 'ltree', isDefault: true },
    { name: 'gist__ltree_ops', method: 'gist', type: 'ltree[]', isDefault: true },
  ],
};
