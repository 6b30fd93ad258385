/** The constructs of SQL/JSON in the typed tree. The aggregates among them become calls of ordinary aggregates. */
import type { JsonPath } from '../../jsonb/path/tree.ts';
import type { ExpressionBase, Typed } from './expression.ts';

/** The result that ON EMPTY or ON ERROR asks for. */
export type JsonBehavior =
  | { readonly kind: 'NULL' | 'ERROR' | 'TRUE' | 'FALSE' | 'UNKNOWN' | 'EMPTY ARRAY' | 'EMPTY OBJECT' }
  /** `argument` is a position in the node's arguments. It is of the result's base type, or else of type jsonb. */
  | { readonly kind: 'DEFAULT'; readonly argument: number };

/** The clauses that JSON_EXISTS, JSON_VALUE and JSON_QUERY share with the columns of JSON_TABLE. */
export interface JsonQueryClauses {
  readonly operation: 'exists' | 'value' | 'query';
  readonly returning: Typed;
  readonly wrapper: 'none' | 'conditional' | 'unconditional';
  readonly omitQuotes: boolean;
  /** Whether the type is a domain with constraints. JSON_VALUE then hands it `true` where others are given `t`. */
  readonly checksDomain: boolean;
  readonly onEmpty: JsonBehavior;
  readonly onError: JsonBehavior;
}

export interface JsonTableColumn {
  readonly name: string;
  /** A column FOR ORDINALITY has no query. */
  readonly query?: { readonly path: JsonPath; readonly clauses: JsonQueryClauses } | undefined;
}

/** A path that gives rows, with its columns as positions in the table's list. */
export interface JsonTablePath {
  readonly kind: 'path';
  readonly name: string;
  readonly path: JsonPath;
  readonly columns: readonly number[];
  readonly nested: JsonTablePlan | undefined;
  /** Whether an item without nested rows is dropped. */
  readonly inner: boolean;
}

export type JsonTablePlan =
  JsonTablePath | { readonly kind: 'union' | 'cross'; readonly parts: readonly JsonTablePlan[] };

/** The arguments are the document, the path, the value of each of `passing`, and then the defaults. */
export interface JsonQueryConstruct extends JsonQueryClauses {
  readonly kind: 'query';
  readonly passing: readonly string[];
}

/** JSON_TABLE, which returns a set of records. The arguments are the document, each of `passing`, and the defaults. */
export interface JsonTableConstruct {
  readonly kind: 'table';
  readonly passing: readonly string[];
  readonly columns: readonly JsonTableColumn[];
  readonly plan: JsonTablePath;
  readonly hasPlanClause: boolean;
  readonly errorOnError: boolean;
}

export interface JsonPredicateConstruct {
  readonly kind: 'is';
  readonly itemType: 'value' | 'scalar' | 'array' | 'object';
  readonly uniqueKeys: boolean;
}

/** JSON_OBJECT, JSON_ARRAY, JSON_SCALAR, JSON() and JSON_SERIALIZE. They give json or jsonb, which may then be cast. */
export interface JsonBuildConstruct {
  readonly kind: 'object' | 'array' | 'scalar' | 'parse' | 'serialize';
  readonly returning: Typed;
  readonly absentOnNull: boolean;
  readonly uniqueKeys: boolean;
}

/**
 * Marks the conversions that SQL/JSON makes without their being written. Its value is that of its argument, and the
 * expression that was written lies `depth` first arguments below that.
 */
interface JsonConversionConstruct {
  readonly kind: 'conversion';
  readonly depth: number;
  /** The clause that asked for the conversions, such as ` FORMAT JSON`. */
  readonly clause: string;
}

type JsonConstruct =
  JsonConversionConstruct | JsonBuildConstruct | JsonPredicateConstruct | JsonQueryConstruct | JsonTableConstruct;

export interface JsonExpression extends ExpressionBase {
  readonly kind: 'json';
  readonly construct: JsonConstruct;
  /** Set for JSON_TABLE. */
  readonly returnsSet?: boolean | undefined;
}

/** The paths of one level of a plan. */
export function pathsOf(plan: JsonTablePlan | undefined): JsonTablePath[] {
  if (!plan) return [];
  return plan.kind === 'path' ? [plan] : plan.parts.flatMap(pathsOf);
}
