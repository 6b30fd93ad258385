/** The objects that every database has. Each is made from its fact on first use, so start-up builds none. */
import { lazy } from '../../runtime/lazy.ts';
import { builtInCollations } from './collations.ts';
import { type FunctionFact, facts, type OperatorFact, type RelationFact, type TypeFact } from './facts.ts';
import {
  BOOTSTRAP_SUPERUSER,
  type OperatorClass,
  PG_CATALOG,
  PUBLIC_SCHEMA,
  type Schema,
  type SystemRelation,
  type TypeDefinition,
} from './objects.ts';
import type { Cast, Comparison, Operator, Routine } from './routines.ts';

const owner = BOOTSTRAP_SUPERUSER;

export interface BuiltInTable<T> {
  get(oid: number): T | undefined;
  named(name: string): readonly T[];
  all(): readonly T[];
}

function tableOf<Fact extends readonly [number, ...unknown[]], T>(
  read: () => readonly Fact[],
  make: (fact: Fact) => T,
  nameOf: (fact: Fact) => unknown = (fact) => fact[1],
): BuiltInTable<T> {
  const made = new Map<number, T>();
  const byName = new Map<string, readonly T[]>();
  const objectOf = (fact: Fact): T => {
    const object = made.get(fact[0]) ?? make(fact);
    made.set(fact[0], object);
    return object;
  };
  const factOf = (oid: number): Fact | undefined => {
    const rows = read();
    for (let low = 0, high = rows.length - 1; low <= high; ) {
      const middle = (low + high) >> 1;
      const fact = rows[middle] as Fact;
      if (fact[0] === oid) return fact;
      if (fact[0] < oid) low = middle + 1;
      else high = middle - 1;
    }
    return undefined;
  };
  const factsByName = lazy(() => {
    const groups = new Map<unknown, Fact[]>();
    for (const fact of read()) if (!groups.get(nameOf(fact))?.push(fact)) groups.set(nameOf(fact), [fact]);
    return groups;
  });
  return {
    get(oid) {
      const known = made.get(oid);
      if (known) return known;
      const fact = factOf(oid);
      return fact && objectOf(fact);
    },
    named(name) {
      const objects = byName.get(name) ?? factsByName().get(name)?.map(objectOf);
      if (objects) byName.set(name, objects);
      return objects ?? [];
    },
    all: lazy(() => read().map(objectOf)),
  };
}

const TYPE_FORMS = {
  b: 'base',
  c: 'composite',
  d: 'domain',
  e: 'enum',
  m: 'multirange',
  p: 'pseudo',
  r: 'range',
} as const;

function makeType(fact: TypeFact): TypeDefinition {
  const [oid, name, schema, form, category, preferred, length, , delimiter, element, array, relation] = fact;
  const base = fact[12];
  const typmod = fact[13];
  const collation = fact[14];
  const subtype = fact[25];
  const related = fact[26];
  return {
    kind: 'type',
    oid,
    name,
    schema,
    owner,
    category,
    preferred,
    length,
    delimiter,
    collation,
    array,
    form: TYPE_FORMS[form],
    // Fixed-length types such as name and point have an element type in pg_type without being arrays.
    element: length === -1 ? element : 0,
    relation: relation || undefined,
    base: form === 'd' ? { type: base, typmod } : undefined,
    range: form === 'r' ? { subtype, collation: 0, multirange: related } : undefined,
    rangeType: form === 'm' ? related : undefined,
  };
}

const ROUTINE_FORMS = { f: 'function', p: 'procedure', a: 'aggregate', w: 'window' } as const;
const VOLATILITIES = { i: 'immutable', s: 'stable', v: 'volatile' } as const;
const MODES = { i: 'in', o: 'out', b: 'inout', v: 'variadic', t: 'table' } as const;
const AGGREGATE_FORMS = { n: 'normal', o: 'orderedSet', h: 'hypothetical' } as const;

function makeRoutine(fact: FunctionFact): Routine {
  const [oid, name, schema, form, strict, returnsSet, volatility, , , , , , ...signature] = fact;
  const [argumentTypes, resultType, variadicType, names, allTypes, modes, defaults = []] = signature;
  const aggregate = form === 'a' ? facts.aggregates().find(([aggregateOid]) => aggregateOid === oid) : undefined;
  return {
    kind: 'routine',
    oid,
    name,
    schema,
    owner,
    argumentTypes,
    defaults,
    variadicType,
    resultType,
    form: ROUTINE_FORMS[form],
    parameters: (allTypes ?? argumentTypes).map((type, i) => ({
      name: names?.[i] ?? '',
      type,
      mode: MODES[modes?.[i] ?? 'i'],
    })),
    returnsSet: returnsSet === 1,
    strict: strict === 1,
    volatility: VOLATILITIES[volatility],
    language: 'internal',
    aggregation: aggregate && { form: AGGREGATE_FORMS[aggregate[1]], directCount: aggregate[2] },
  };
}

const STRATEGIES = ['<', '<=', '=', '>=', '>'] as const;
/** The families whose types have one representation, so that one ordering compares any two of them. */
const UNIFORM_FAMILIES = new Set(['integer_ops', 'float_ops', 'text_ops']);

const defaultComparisons = lazy(() => {
  const isDefault = new Set(
    facts
      .operatorClasses()
      .filter((fact) => fact[5])
      .map((fact) => fact[3]),
  );
  const comparisons = new Map<number, { readonly comparison: Comparison | undefined; readonly uniform: boolean }>();
  for (const [oid, name, method, members] of facts.operatorFamilies()) {
    if (method !== 'btree' || !isDefault.has(oid)) continue;
    for (const [operator, strategy] of members) {
      comparisons.set(operator, { comparison: STRATEGIES[strategy - 1], uniform: UNIFORM_FAMILIES.has(name) });
    }
  }
  return comparisons;
});

function makeOperator([oid, name, left, right, , routine, commutator, negator]: OperatorFact): Operator {
  const direct = defaultComparisons().get(oid);
  const negated = defaultComparisons().get(negator);
  const member = direct ?? (negated?.comparison === '=' ? negated : undefined);
  return {
    kind: 'operator',
    oid,
    name,
    schema: PG_CATALOG,
    owner,
    left,
    right,
    routine,
    commutator,
    negator,
    comparison: direct ? direct.comparison : member && '<>',
    sharesOrdering: member !== undefined && (left === right || member.uniform),
  };
}

function makeRelation([oid, name, schema, form, rowType, shared, columns]: RelationFact): SystemRelation {
  return {
    kind: 'systemRelation',
    oid,
    name,
    schema,
    owner,
    rowType,
    isView: form === 'v',
    shared: shared === 1,
    columns: columns.map(([name, type, notNull, collation]) => ({
      name,
      type,
      typmod: -1,
      collation,
      notNull: !!notNull,
    })),
  };
}

const CAST_CONTEXTS = { i: 'implicit', a: 'assignment', e: 'explicit' } as const;
const CAST_METHODS = { f: 'function', b: 'binary', i: 'text' } as const;

export const castName = (source: number, target: number): string => `${source}>${target}`;

export const builtIn = {
  types: tableOf(facts.types, makeType),
  routines: tableOf(facts.functions, makeRoutine),
  operators: tableOf(facts.operators, makeOperator),
  relations: tableOf(facts.relations, makeRelation),
  collations: builtInCollations,
  /** Named by `castName`. */
  casts: tableOf(
    facts.casts,
    ([oid, source, target, routine, context, method]): Cast => ({
      kind: 'cast',
      oid,
      source,
      target,
      routine,
      context: CAST_CONTEXTS[context],
      method: CAST_METHODS[method],
    }),
    ([, source, target]) => castName(source, target),
  ),
  operatorClasses: tableOf(
    facts.operatorClasses,
    ([oid, name, method, family, inputType, isDefault]): OperatorClass => ({
      kind: 'operatorClass',
      oid,
      name,
      schema: PG_CATALOG,
      owner,
      method,
      family,
      inputType,
      isDefault,
    }),
  ),
};

const PG_DATABASE_OWNER = 6171;

/** Schemas can be renamed, granted and dropped, so each database starts with its own. */
export function initialSchemas(): Schema[] {
  return facts.schemas().map(([oid, name]) => ({
    kind: 'schema',
    oid,
    name,
    owner: oid === PUBLIC_SCHEMA ? PG_DATABASE_OWNER : owner,
    comment: oid === PUBLIC_SCHEMA ? 'standard public schema' : undefined,
  }));
}
