/**
 * The typed expression tree. It is plain data that refers to the catalog by OID, so it can be kept in a view or a
 * default. Every node holds all its subexpressions in `arguments`, which lets one function walk any tree.
 *
 * Every conversion is a node. For an integer column `a`, `a + 1.5` is a call of `numeric_add`, whose arguments are the
 * call that casts `a` to numeric, and a constant.
 */

import type { Value } from '../../types/value.ts';
import type { JsonBuildConstruct, JsonExpression } from './json.ts';
import type { Query } from './query.ts';

export const NO_COLLATION = 0;
/** Two different implicit collations met. That is an error only where a collation is needed. */
export const CONFLICTING_COLLATIONS = -1;

export interface Typed {
  readonly type: number;
  readonly typmod: number;
  readonly collation: number;
}

export interface ExpressionBase<Arguments extends readonly Expression[] = readonly Expression[]> extends Typed {
  readonly arguments: Arguments;
  /** Whether the collation comes from a COLLATE clause. */
  readonly explicitCollation?: boolean | undefined;
  /** A byte offset into the statement, for errors. It is no part of the meaning. */
  readonly location?: number | undefined;
  /** Set if it was written as a column of a join that has an alias, or that computes the column. */
  readonly joinColumn?: { readonly join: number; readonly position: number } | undefined;
}

type Leaf = ExpressionBase<readonly []>;
type Unary = ExpressionBase<readonly [Expression]>;

export interface Constant extends Leaf {
  readonly kind: 'constant';
  readonly value: Value;
}

/** `$1` is index 0. The arguments and variables of a routine are parameters too. */
export interface Parameter extends Leaf {
  readonly kind: 'parameter';
  readonly index: number;
}

/** The `source` of columns in a table's own expressions: checks, generated columns, index keys, policies. */
export const OWN_TABLE = 0;
/** The position that stands for the whole row of a source. */
export const WHOLE_ROW = -100;
/** The position, in the target of MERGE, that stands for the action that was taken on the row. */
export const MERGE_ACTION = -300;

/** The positions of the system columns. */
export const SYSTEM_COLUMNS = {
  ctid: -1,
  xmin: -2,
  cmin: -3,
  xmax: -4,
  cmax: -5,
  tableoid: -6,
} as const;

export function isSystemColumn(name: string): name is keyof typeof SYSTEM_COLUMNS {
  return Object.hasOwn(SYSTEM_COLUMNS, name);
}

export interface ColumnReference extends Leaf {
  readonly kind: 'column';
  /** The id of a FROM item, in this query or one around it. */
  readonly source: number;
  /** The position of the column from 0, or WHOLE_ROW, or one of SYSTEM_COLUMNS. */
  readonly position: number;
  /** The version of the row that was named in RETURNING, if one was. */
  readonly version?: 'old' | 'new' | undefined;
}

/** A value that an enclosing node supplies: the operand of CASE, an array's element, a subquery's column. */
export interface Placeholder extends Leaf {
  readonly kind: 'placeholder';
  /** The position among the supplied values, where there are several. */
  readonly index: number;
  /** Placeholders bind to the nearest enclosing node that supplies this role. */
  readonly role: 'caseOperand' | 'element' | 'subqueryColumn' | 'domainValue' | 'jsonItem';
}

/** A variable of the generated code. Only plans have these; they replace column references. */
export interface Slot extends Leaf {
  readonly kind: 'slot';
  readonly slot: number;
}

export type CastForm = 'explicitCast' | 'implicitCast';

export interface CallBase extends ExpressionBase {
  readonly routine: number;
  readonly inputCollation: number;
  /** Whether the last argument is an array that stands for the variadic ones. */
  readonly variadic?: boolean | undefined;
  /** Set for an aggregate that was written as JSON_ARRAYAGG or JSON_OBJECTAGG. */
  readonly jsonSyntax?: JsonBuildConstruct | undefined;
}

/** A call of a plain function. Its arguments are in declared order, with defaults filled in. */
export interface Call extends CallBase {
  readonly kind: 'call';
  readonly form: 'function' | 'operator' | 'sqlSyntax' | CastForm;
  readonly operator?: number | undefined;
  readonly returnsSet?: boolean | undefined;
  /** Set if the call has names or defaults. It lists the written arguments in their order, with positions and names. */
  readonly written?: readonly { readonly position: number; readonly name: string | undefined }[] | undefined;
}

export interface SortKey {
  /** A position in the list that the key belongs to: a query's targets, or an aggregate's arguments. */
  readonly position: number;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

/** `arguments` has the call's own `argumentCount` values, then any other sort keys, then the FILTER if there is one. */
export interface Aggregate extends CallBase {
  readonly kind: 'aggregate';
  readonly argumentCount: number;
  /** The number of arguments before WITHIN GROUP. Undefined unless it is an ordered-set aggregate. */
  readonly directCount: number | undefined;
  readonly distinct: boolean;
  readonly orderBy: readonly SortKey[];
  readonly hasFilter: boolean;
  /** The id of the query whose rows it aggregates, which may be an outer one. */
  readonly query: number;
}

/** `arguments` ends with the FILTER, if there is one. */
export interface WindowCall extends CallBase {
  readonly kind: 'window';
  readonly hasFilter: boolean;
  /** A position in the query's `windows`. */
  readonly window: number;
}

interface Grouping extends ExpressionBase {
  readonly kind: 'grouping';
  readonly query: number;
}

export interface Logical extends ExpressionBase {
  readonly kind: 'and' | 'or';
}

interface Negation extends Unary {
  readonly kind: 'not';
}

/** IS [NOT] NULL, TRUE, FALSE or UNKNOWN. `rowNull` looks at every field of a row. */
export interface Test extends Unary {
  readonly kind: 'test';
  readonly test: 'null' | 'rowNull' | 'true' | 'false' | 'unknown';
  readonly negated: boolean;
}

/** A construct around a binary operator: IS DISTINCT FROM, NULLIF, and `op ANY` or `op ALL` of an array. */
export interface OperatorConstruct extends ExpressionBase<readonly [Expression, Expression]> {
  readonly kind: 'distinct' | 'nullIf' | 'anyElement' | 'allElements';
  readonly operator: number;
  readonly routine: number;
  readonly inputCollation: number;
}

/** `<`, `<=`, `>` or `>=` of two rows. Each argument is that operator's call on one pair of fields. */
export interface RowComparison extends ExpressionBase {
  readonly kind: 'rowComparison';
}

/** `arguments` has the operand if there is one, then conditions and results in turn, then the ELSE. */
export interface Case extends ExpressionBase {
  readonly kind: 'case';
  readonly hasOperand: boolean;
}

export interface Choice extends ExpressionBase {
  readonly kind: 'coalesce' | 'greatest' | 'least';
}

interface ArrayConstructor extends ExpressionBase {
  readonly kind: 'array';
  /** Whether the arguments are arrays, which become slices of the result. */
  readonly nested: boolean;
}

export interface RowConstructor extends ExpressionBase {
  readonly kind: 'row';
  readonly names: readonly string[];
  readonly form: 'function' | CastForm;
}

export interface FieldSelection extends Unary {
  readonly kind: 'field';
  readonly position: number;
  /** The field's name is kept only for an anonymous record, since its type does not have it. */
  readonly name?: string | undefined;
}

/** A copy of the first argument with one field set to the second. */
interface FieldAssignment extends ExpressionBase<readonly [Expression, Expression]> {
  readonly kind: 'fieldAssignment';
  readonly position: number;
}

/** `arguments` has the container, then the bounds that are present in order, then the value if this assigns one. */
export interface Subscript extends ExpressionBase {
  readonly kind: 'subscript';
  readonly bounds: readonly { readonly lower: boolean; readonly upper: boolean }[];
  readonly slice: boolean;
  readonly assigns: boolean;
}

/**
 * `relabel` keeps the value, `textCast` prints and reads it, `domainCast` checks the domain's constraints, and
 * `parentCast` takes from a child table's row the columns of its parent.
 */
export interface Cast extends Unary {
  readonly kind: 'relabel' | 'textCast' | 'domainCast' | 'parentCast';
  readonly form: CastForm;
}

/** The second argument converts one `element` of the first. */
export interface ArrayCast extends ExpressionBase<readonly [Expression, Expression]> {
  readonly kind: 'arrayCast';
  readonly form: CastForm;
}

interface Collate extends Unary {
  readonly kind: 'collate';
}

/** A keyword such as CURRENT_DATE, with the expression that it stands for. */
interface Keyword extends Unary {
  readonly kind: 'keyword';
  readonly spelling: string;
}

/** For `any`, `all` and `compare`, the one argument tests a row, whose columns are `subqueryColumn` placeholders. */
export interface Subquery extends ExpressionBase {
  readonly kind: 'subquery';
  /** `row` gives the one row as a record, for `SET (a, b) = (SELECT …)`. */
  readonly form: 'exists' | 'scalar' | 'array' | 'row' | 'any' | 'all' | 'compare';
  readonly query: Query;
}

/** A subquery once it is planned. Only plans have these. */
export interface Subplan extends ExpressionBase {
  readonly kind: 'subplan';
  readonly form: Subquery['form'];
  /** A position in the statement's list of subplans. */
  readonly subplan: number;
  /** The slots of enclosing queries that it reads. */
  readonly outerSlots: readonly number[];
  /** Whether its result can differ between two evaluations with the same outer slots. */
  readonly unstable: boolean;
}

/** The next value of an identity column's sequence. */
interface NextValue extends Leaf {
  readonly kind: 'nextValue';
  readonly sequence: number;
}

/** DEFAULT in VALUES or SET. */
interface DefaultValue extends Leaf {
  readonly kind: 'default';
}

export type Expression =
  | Constant
  | Parameter
  | ColumnReference
  | Placeholder
  | Slot
  | Call
  | Aggregate
  | WindowCall
  | Grouping
  | Logical
  | Negation
  | Test
  | OperatorConstruct
  | RowComparison
  | Case
  | Choice
  | ArrayConstructor
  | RowConstructor
  | FieldSelection
  | FieldAssignment
  | Subscript
  | Cast
  | ArrayCast
  | Collate
  | Keyword
  | Subquery
  | Subplan
  | JsonExpression
  | NextValue
  | DefaultValue;
