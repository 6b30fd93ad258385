/**
 * The objects that every database has, as the same definitions that describe a user's objects.
 *
 * Each object is made from its fact on first use, so start-up builds none. It is made only once, so that
 * `builtIn.types.get(23)` and `builtIn.types.named('int4')[0]` are the same object.
 */
import { lazy } from '../../runtime/lazy.ts';
import { present } from '../../runtime/sql-error.ts';
import type { FactTable } from './fact-table.ts';
import {
  type CastFact,
  type FunctionFact,
  facts,
  type OperatorClassFact,
  type OperatorFact,
  type RelationFact,
  type TypeFact,
} from './facts.ts';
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

/** `allNames` gives the name of each fact, in the order of the table. */
function tableOf<Fact extends { readonly oid: number }, T>(
  table: FactTable<Fact>,
  make: (fact: Fact) => T,
  allNames: (table: FactTable<Fact>) => readonly string[],
): BuiltInTable<T> {
  const objectsByOid = new Map<number, T>();
  const objectsByName = new Map<string, readonly T[]>();
  const oidsByName = lazy(() => groupByName(table.values('oid'), allNames(table)));

  function get(oid: number): T | undefined {
    const known = objectsByOid.get(oid);
    if (known) return known;

    const fact = table.get(oid);
    if (!fact) return undefined;
    const object = make(fact);
    objectsByOid.set(oid, object);
    return object;
  }

  function getAll(oids: readonly number[]): T[] {
    return oids.map((oid) => present(get(oid)));
  }

  function named(name: string): readonly T[] {
    const known = objectsByName.get(name);
    if (known) return known;

    const oids = oidsByName().get(name);
    if (!oids) return [];
    const objects = getAll(oids);
    objectsByName.set(name, objects);
    return objects;
  }

  return { get, named, all: lazy(() => getAll(table.values('oid'))) };
}

function groupByName(oids: readonly number[], names: readonly string[]): Map<string, number[]> {
  const groups = new Map<string, number[]>();
  for (let i = 0; i < oids.length; i++) {
    const name = names[i] as string;
    const oid = oids[i] as number;
    const group = groups.get(name);
    if (group) group.push(oid);
    else groups.set(name, [oid]);
  }
  return groups;
}

function ownNames<Fact extends { readonly name: string }>(table: FactTable<Fact>): string[] {
  return table.values('name');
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
  const { oid, name, schema, form, category, preferred, length, delimiter, collation, array } = fact;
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
    element: length === -1 ? fact.element : 0,
    relation: fact.relation || undefined,
    base: form === 'd' ? { type: fact.base, typmod: fact.typmod } : undefined,
    range: form === 'r' ? { subtype: fact.subtype, collation: 0, multirange: fact.rangeOrMultirange } : undefined,
    rangeType: form === 'm' ? fact.rangeOrMultirange : undefined,
  };
}

const ROUTINE_FORMS = { f: 'function', p: 'procedure', a: 'aggregate', w: 'window' } as const;
const VOLATILITIES = { i: 'immutable', s: 'stable', v: 'volatile' } as const;
const MODES = { i: 'in', o: 'out', b: 'inout', v: 'variadic', t: 'table' } as const;
const AGGREGATE_FORMS = { n: 'normal', o: 'orderedSet', h: 'hypothetical' } as const;

function makeRoutine(fact: FunctionFact): Routine {
  const { oid, name, schema, form, argumentTypes, variadicType, resultType, defaults = [] } = fact;
  const aggregate = form === 'a' ? facts.aggregates.get(oid) : undefined;
  const parameters = (fact.allTypes ?? argumentTypes).map((type, i) => ({
    name: fact.names?.[i] ?? '',
    type,
    mode: MODES[fact.modes?.[i] ?? 'i'],
  }));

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
    parameters,
    returnsSet: fact.returnsSet,
    strict: fact.strict,
    volatility: VOLATILITIES[fact.volatility],
    language: 'internal',
    aggregation: aggregate && { form: AGGREGATE_FORMS[aggregate.form], directCount: aggregate.directCount },
  };
}

/** The comparisons of a B-tree, in the order of their strategy numbers, which start at 1. */
const STRATEGIES = ['<', '<=', '=', '>=', '>'] as const;
/** The families whose types have one representation, so that one ordering compares any two of them. */
const UNIFORM_FAMILIES = new Set(['integer_ops', 'float_ops', 'text_ops']);

/** The operators of the default B-tree families, by OID, each with the comparison that it stands for. */
const defaultComparisons = lazy(() => {
  const defaultFamilies = new Set(facts.operatorClasses.filter('isDefault', true).map(({ family }) => family));

  const comparisons = new Map<number, { readonly comparison: Comparison | undefined; readonly uniform: boolean }>();
  for (const { oid, name, members } of facts.operatorFamilies.filter('method', 'btree')) {
    if (!defaultFamilies.has(oid)) continue;
    for (const { operator, strategy } of members) {
      comparisons.set(operator, { comparison: STRATEGIES[strategy - 1], uniform: UNIFORM_FAMILIES.has(name) });
    }
  }
  return comparisons;
});

function makeOperator({ oid, name, left, right, routine, commutator, negator }: OperatorFact): Operator {
  // `<>` belongs to no B-tree family, and is recognized as the negator of a family's `=`.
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

function makeRelation({ oid, name, schema, form, rowType, shared, columns }: RelationFact): SystemRelation {
  return {
    kind: 'systemRelation',
    oid,
    name,
    schema,
    owner,
    rowType,
    isView: form === 'v',
    shared,
    columns: columns.map(({ name, type, notNull, collation }) => ({ name, type, typmod: -1, collation, notNull })),
  };
}

const CAST_CONTEXTS = { i: 'implicit', a: 'assignment', e: 'explicit' } as const;
const CAST_METHODS = { f: 'function', b: 'binary', i: 'text' } as const;

function makeCast({ oid, source, target, routine, context, method }: CastFact): Cast {
  return {
    kind: 'cast',
    oid,
    source,
    target,
    routine,
    context: CAST_CONTEXTS[context],
    method: CAST_METHODS[method],
  };
}

/** A cast has no name of its own, so it is looked up under one that is made of its two types. */
export const castName = (source: number, target: number): string => `${source}>${target}`;

function castNames(table: FactTable<CastFact>): string[] {
  const targets = table.values('target');
  return table.values('source').map((source, i) => castName(source, present(targets[i])));
}

function makeOperatorClass({ oid, name, method, family, inputType, isDefault }: OperatorClassFact): OperatorClass {
  return { kind: 'operatorClass', oid, name, schema: PG_CATALOG, owner, method, family, inputType, isDefault };
}

export const builtIn = {
  types: tableOf(facts.types, makeType, ownNames),
  routines: tableOf(facts.functions, makeRoutine, ownNames),
  operators: tableOf(facts.operators, makeOperator, ownNames),
  relations: tableOf(facts.relations, makeRelation, ownNames),
  casts: tableOf(facts.casts, makeCast, castNames),
  operatorClasses: tableOf(facts.operatorClasses, makeOperatorClass, ownNames),
};

const PG_DATABASE_OWNER = 6171;

/** Schemas can be renamed, granted and dropped, so each database starts with its own. */
export function initialSchemas(): Schema[] {
  return facts.schemas.all().map(({ oid, name }) => ({
    kind: 'schema',
    oid,
    name,
    owner: oid === PUBLIC_SCHEMA ? PG_DATABASE_OWNER : owner,
    comment: oid === PUBLIC_SCHEMA ? 'standard public schema' : undefined,
  }));
}
