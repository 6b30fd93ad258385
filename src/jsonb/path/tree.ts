/** A parsed path. Every expression is a primary or an operation, followed by any number of accessors. */
import type { Numeric } from '../../types/numeric/numeric.ts';

export type ArithmeticOperator = '+' | '-' | '*' | '/' | '%';
export type ComparisonOperator = '==' | '!=' | '<' | '<=' | '>' | '>=';

export type Literal =
  | { readonly kind: 'constant'; readonly value: boolean | null }
  | { readonly kind: 'string'; readonly value: string }
  | { readonly kind: 'number'; readonly value: Numeric };

interface Binary<Kind, Operator> {
  readonly kind: Kind;
  readonly operator: Operator;
  readonly left: Expression;
  readonly right: Expression;
}

type Predicate =
  | Binary<'logic', '&&' | '||'>
  | Binary<'comparison', ComparisonOperator>
  | Binary<'startsWith', 'starts with'>
  | { readonly kind: 'not' | 'isUnknown' | 'exists'; readonly operand: Expression }
  | { readonly kind: 'likeRegex'; readonly operand: Expression; readonly pattern: string; readonly flags: string };

export type Head =
  | Literal
  | Predicate
  | Binary<'arithmetic', ArithmeticOperator>
  | { readonly kind: 'sign'; readonly operator: '+' | '-'; readonly operand: Expression }
  | { readonly kind: 'root' | 'current' | 'last' }
  | { readonly kind: 'variable'; readonly name: string };

export const PLAIN_METHODS = [
  'type',
  'size',
  'keyvalue',
  'abs',
  'floor',
  'ceiling',
  'double',
  'number',
  'integer',
  'bigint',
  'boolean',
  'string',
] as const;
export const DATETIME_METHODS = ['datetime', 'date', 'time', 'time_tz', 'timestamp', 'timestamp_tz'] as const;

export type PlainMethod = (typeof PLAIN_METHODS)[number];
export type DatetimeMethod = (typeof DATETIME_METHODS)[number];

export interface DatetimeCall {
  readonly kind: 'datetime';
  readonly name: DatetimeMethod;
  readonly template?: string | undefined;
  readonly precision?: Numeric | undefined;
}

export interface Subscript {
  readonly from: Expression;
  readonly to: Expression | undefined;
}

export type Accessor =
  | { readonly kind: 'key'; readonly name: string }
  | { readonly kind: 'anyKey' | 'anyElement' }
  | { readonly kind: 'elements'; readonly subscripts: readonly Subscript[] }
  /** `.**`, where the level `last` is infinity. */
  | { readonly kind: 'descendants'; readonly first: number; readonly last: number }
  | { readonly kind: 'filter'; readonly predicate: Expression }
  | { readonly kind: 'method'; readonly name: PlainMethod }
  | { readonly kind: 'decimal'; readonly modifiers: readonly Numeric[] }
  | DatetimeCall;

export interface Expression {
  readonly head: Head;
  readonly accessors: readonly Accessor[];
}

/** A value of the type `jsonpath`. */
export interface JsonPath {
  readonly strict: boolean;
  readonly expression: Expression;
}

const PREDICATE_KINDS = ['logic', 'comparison', 'startsWith', 'not', 'isUnknown', 'exists', 'likeRegex'];

export function isPredicate(head: Head): head is Predicate {
  return PREDICATE_KINDS.includes(head.kind);
}

export function isLiteral(head: Head): head is Literal {
  return head.kind === 'constant' || head.kind === 'string' || head.kind === 'number';
}

export function operandsOf(head: Head): Expression[] {
  if ('left' in head) return [head.left, head.right];
  return 'operand' in head ? [head.operand] : [];
}

export function boundsOf(subscripts: readonly Subscript[]): Expression[] {
  return subscripts.flatMap(({ from, to }) => (to ? [from, to] : [from]));
}
