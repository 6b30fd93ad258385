/** The extension `citext`: text that is compared in lower case. */
import { textCodec, trimPadding } from '../../../types/character.ts';
import type { Codec, Collation, Ordering } from '../../../types/data-type.ts';
import { hashBytesExtended } from '../../../types/hash.ts';
import { simpleCases } from '../../../types/letter-case.ts';
import { compareCodePoints, textOrdering } from '../../../types/text.ts';
import { aggregate, type Builtin, scalar, scalarFor, type ValueOf } from '../../functions/builtin.ts';
import {
  BINARY,
  comparisonOperators,
  defaultOperatorClasses,
  type ExtensionCode,
  type OperatorDeclaration,
  ORDER_TESTS,
} from '../../functions/extension-code.ts';
import { hashFunctionPair } from '../../functions/numbers/hashes.ts';
import { networkAddressFunctions } from '../../functions/numbers/network-addresses.ts';
import { textFamily } from '../../functions/text/index.ts';
import { searchingScript } from './searching.ts';

declare module '../../functions/builtin.ts' {
  interface ValueTypes {
    citext: string;
  }
}

/** Case is folded in the same way under every collation, so that equal values have equal hashes. */
const [lower] = simpleCases('libc');

function ordering(collation: Collation | undefined): Ordering<string> {
  const { compare } = textOrdering(collation?.deterministic === false ? undefined : collation);
  return { compare: (a, b) => compare(lower(a), lower(b)), hashKey: lower };
}

const citextCodec: Codec<string> = { ...textCodec, ordering };

const PAIR = ['citext', 'citext'] as const;
const patternOrder = (a: string, b: string): number => compareCodePoints(lower(a), lower(b));

function comparing<Result extends 'bool' | 'int4' | 'citext'>(
  name: string,
  result: Result,
  choose: (order: number, a: string, b: string) => ValueOf<Result>,
): Builtin {
  return scalarFor(name, PAIR, result, ({ collation }) => {
    const { compare } = ordering(collation);
    return (a, b) => choose(compare(a, b), a, b);
  });
}

function extreme(name: string, sign: number): Builtin {
  return aggregate(name, ['citext'], 'citext', ({ collation }) => {
    const { compare } = ordering(collation);
    return () => {
      let best: string | null = null;
      return {
        add(value) {
          if (best === null || sign * compare(value, best) >= 0) best = value;
        },
        result: () => best,
      };
    };
  });
}

/** With a `citext` operand, each of these operators ignores case. */
const MATCHERS = {
  texticregexeq: ['~', '~*'],
  texticregexne: ['!~', '!~*'],
  texticlike: ['~~', '~~*'],
  texticnlike: ['!~~', '!~~*'],
};
const PATTERN_TYPES = ['citext', 'text'] as const;
const PATTERN_TESTS = ['lt', 'le', 'gt', 'ge'];

function functions(): Builtin[] {
  const matchers = textFamily.functions().filter(({ name }) => name in MATCHERS);
  return [
    scalar('citext', ['bpchar'], 'citext', trimPadding),
    scalar('citext', ['bool'], 'citext', (value) => String(value)),
    ...networkAddressFunctions().flatMap((each) =>
      each.name === 'text' ? { ...each, name: 'citext', result: 'citext' as const } : [],
    ),
    ...Object.entries(ORDER_TESTS).map(([suffix, test]) => comparing(`citext_${suffix}`, 'bool', test)),
    comparing('citext_cmp', 'int4', Math.sign),
    comparing('citext_smaller', 'citext', (order, a, b) => (order < 0 ? a : b)),
    comparing('citext_larger', 'citext', (order, a, b) => (order > 0 ? a : b)),
    ...hashFunctionPair('citext_hash', 'citext', (text, seed) => hashBytesExtended(Buffer.from(lower(text)), seed)),
    extreme('min', -1),
    extreme('max', 1),
    ...PATTERN_TYPES.flatMap((type) => matchers.map((each) => ({ ...each, arguments: ['citext', type] as const }))),
    ...Object.entries(ORDER_TESTS).flatMap(([suffix, test]) =>
      PATTERN_TESTS.includes(suffix)
        ? scalar(`citext_pattern_${suffix}`, PAIR, 'bool', (a, b) => test(patternOrder(a, b)))
        : [],
    ),
    scalar('citext_pattern_cmp', PAIR, 'int4', (a, b) => Math.sign(patternOrder(a, b))),
  ];
}

function matchOperators(): OperatorDeclaration[] {
  const negation = (name: string): string => (name.startsWith('!') ? name.slice(1) : `!${name}`);
  return PATTERN_TYPES.flatMap((type) =>
    Object.entries(MATCHERS).flatMap(([matcher, names]) =>
      names.map((name) => ({ name, calls: [matcher, 'citext', type] as const, negator: negation(name) })),
    ),
  );
}

export const extension: ExtensionCode = {
  family: { codecs: { citext: citextCodec }, functions },
  types: { citext: { category: 'S', collatable: true } },
  operators: [
    ...comparisonOperators('citext_', 'citext'),
    ...matchOperators(),
    ...comparisonOperators('citext_pattern_', 'citext')
      .slice(2)
      .map(({ name, calls, commutator, negator }) => ({
        name: `~${name}~`,
        calls,
        commutator: `~${commutator}~`,
        negator: `~${negator}~`,
      })),
  ],
  casts: [
    ['citext', 'text', 'implicit', BINARY],
    ['citext', 'varchar', 'implicit', BINARY],
    ['citext', 'bpchar', 'assignment', BINARY],
    ['text', 'citext', 'assignment', BINARY],
    ['varchar', 'citext', 'assignment', BINARY],
    ['bpchar', 'citext', 'assignment', 'citext'],
    ['bool', 'citext', 'assignment', 'citext'],
    ['inet', 'citext', 'assignment', 'citext'],
  ],
  operatorClasses: [
    ...defaultOperatorClasses('citext_ops', 'citext'),
    { name: 'citext_pattern_ops', method: 'btree', type: 'citext', isDefault: false },
  ],
  script: searchingScript(),
};
