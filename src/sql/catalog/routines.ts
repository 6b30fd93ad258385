/** The definitions of functions, procedures and aggregates, and of the operators and casts that call them. */
import type { Expression } from '../tree/expression.ts';
import type { SchemaMember } from './objects.ts';

export type ParameterMode = 'in' | 'out' | 'inout' | 'variadic' | 'table';

export interface RoutineParameter {
  /** Empty if it has none. */
  readonly name: string;
  readonly type: number;
  readonly mode: ParameterMode;
}

export interface Aggregation {
  readonly form: 'normal' | 'orderedSet' | 'hypothetical';
  readonly directCount: number;
}

export interface Routine extends SchemaMember {
  readonly kind: 'routine';
  readonly form: 'function' | 'procedure' | 'aggregate' | 'window';
  /** All parameters, OUT ones too. */
  readonly parameters: readonly RoutineParameter[];
  /** The types of the input parameters, which identify the routine. */
  readonly argumentTypes: readonly number[];
  /** For the last input parameters. Those of built-in functions are SQL text. */
  readonly defaults: readonly (Expression | string)[];
  /** The element type of the variadic parameter, or 0. */
  readonly variadicType: number;
  readonly resultType: number;
  readonly returnsSet: boolean;
  readonly strict: boolean;
  readonly volatility: 'immutable' | 'stable' | 'volatile';
  /** `internal` routines are bound to an entry of a function family by their signature. */
  readonly language: 'internal' | 'sql' | 'plpgsql';
  readonly aggregation?: Aggregation | undefined;
}

export type Comparison = '<' | '<=' | '=' | '>=' | '>' | '<>';

export interface Operator extends SchemaMember {
  readonly kind: 'operator';
  /** 0 for a prefix operator. */
  readonly left: number;
  readonly right: number;
  readonly routine: number;
  readonly commutator: number;
  readonly negator: number;
  /** Set if the operator compares by the default order of its operands' types. */
  readonly comparison?: Comparison | undefined;
  /** Whether the ordering of the left operand's type also compares it with values of the right one. */
  readonly sharesOrdering?: boolean | undefined;
}

export type CastContext = 'implicit' | 'assignment' | 'explicit';

export interface Cast {
  readonly kind: 'cast';
  readonly oid: number;
  readonly source: number;
  readonly target: number;
  readonly context: CastContext;
  readonly method: 'function' | 'binary' | 'text';
  readonly routine: number;
  readonly comment?: string | undefined;
}

export function isInput({ mode }: RoutineParameter): boolean {
  return mode === 'in' || mode === 'inout' || mode === 'variadic';
}

export function isOutput({ mode }: RoutineParameter): boolean {
  return mode === 'out' || mode === 'inout' || mode === 'table';
}
