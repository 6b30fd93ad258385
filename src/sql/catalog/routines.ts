/** The definitions of functions, procedures and aggregates, and of the operators and casts that call them. */
import type { Expression } from '../tree/expression.ts';
import type { Statement } from '../tree/query.ts';
import type { SchemaMember } from './objects.ts';

export type ParameterMode = 'in' | 'out' | 'inout' | 'variadic' | 'table';

export interface RoutineParameter {
  /** The name is empty for a parameter that has none. */
  readonly name: string;
  readonly type: number;
  readonly mode: ParameterMode;
}

/** One way to compute an aggregate. Functions are OIDs, and 0 where there is none. */
export interface AggregateSteps {
  readonly transition: number;
  /** The function that takes a row out of the state again. Only a moving aggregate has one. */
  readonly inverse: number;
  readonly final: number;
  /** Whether the final function is also given a null for each aggregated argument. */
  readonly finalExtra: boolean;
  readonly finalModify: 'read_only' | 'shareable' | 'read_write';
  readonly stateType: number;
  readonly stateSpace: number;
  readonly initialValue: string | undefined;
}

/** The functions that CREATE AGGREGATE has named. */
export interface AggregateParts {
  readonly plain: AggregateSteps;
  readonly moving: AggregateSteps | undefined;
  readonly combine: number;
  readonly serialize: number;
  readonly deserialize: number;
  readonly sortOperator: number;
}

export interface Aggregation {
  readonly form: 'normal' | 'orderedSet' | 'hypothetical';
  readonly directCount: number;
  /** Absent for a built-in aggregate. */
  readonly parts?: AggregateParts | undefined;
}

/** A body that is analyzed when it is defined. Its `parameter` nodes count the input parameters. */
export type StandardBody =
  | { readonly form: 'return'; readonly statements: readonly [Statement] }
  | {
      readonly form: 'atomic';
      readonly statements: readonly Statement[];
      /** The positions of the statements that were written as RETURN. */
      readonly returns: readonly number[];
    };

/** The body and the properties of a routine that is not built in. The facts hold those of built-in ones. */
export interface RoutineDefinition {
  /** The text after AS, which for `internal` and `c` is the implementation's name. Empty with a standard body. */
  readonly source: string;
  /** The body in standard SQL, if it has one. RETURN is held as a SELECT of its expression. */
  readonly body?: StandardBody | undefined;
  /** The SET clauses, with each name as `pg_settings` spells it. */
  readonly settings: readonly { readonly name: string; readonly value: string }[];
  readonly securityDefiner: boolean;
  readonly leakproof: boolean;
  readonly parallel: 'safe' | 'restricted' | 'unsafe';
  readonly cost: number;
  /** The estimated number of rows, or 0 unless it returns a set. */
  readonly rows: number;
  /** In the language `internal`, the built-in function that this routine is another name for. */
  readonly aliasOf?: number | undefined;
  /** In the language `c`, the extension whose code implements the routine. */
  readonly library?: string | undefined;
}

export interface Routine extends SchemaMember {
  readonly kind: 'routine';
  readonly form: 'function' | 'procedure' | 'aggregate' | 'window';
  /** All parameters, OUT ones too. */
  readonly parameters: readonly RoutineParameter[];
  /** The types of the input parameters, which identify the routine. */
  readonly argumentTypes: readonly number[];
  /** The defaults of the last input parameters. A built-in function has them as SQL text. */
  readonly defaults: readonly (Expression | string)[];
  /** The element type of the variadic parameter, or 0. */
  readonly variadicType: number;
  readonly resultType: number;
  readonly returnsSet: boolean;
  readonly strict: boolean;
  readonly volatility: 'immutable' | 'stable' | 'volatile';
  /** `internal` routines are bound to an entry of a function family by their signature. `c` is for extensions. */
  readonly language: 'internal' | 'c' | 'sql' | 'plpgsql';
  readonly definition?: RoutineDefinition | undefined;
  /** The range or multirange type that this routine is a constructor of, and is dropped with. */
  readonly partOf?: number | undefined;
  readonly aggregation?: Aggregation | undefined;
}

export type Comparison = '<' | '<=' | '=' | '>=' | '>' | '<>';

export interface OperatorHints {
  readonly restrict: number;
  readonly join: number;
  readonly hashes: boolean;
  readonly merges: boolean;
}

export interface Operator extends SchemaMember {
  readonly kind: 'operator';
  /** The type of the left operand, or 0 for a prefix operator. */
  readonly left: number;
  readonly right: number;
  /** The function that it calls. It is 0 for a shell, which has only been named as a commutator or negator. */
  readonly routine: number;
  readonly commutator: number;
  readonly negator: number;
  /** Set for an operator that is not built in. The estimators are functions, or 0. */
  readonly hints?: OperatorHints | undefined;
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
  /** The multirange type that this cast was made with, and is dropped with. */
  readonly partOf?: number | undefined;
  readonly routine: number;
  readonly comment?: string | undefined;
  readonly extension?: number | undefined;
}

export function isInput({ mode }: RoutineParameter): boolean {
  return mode === 'in' || mode === 'inout' || mode === 'variadic';
}

export function isOutput({ mode }: RoutineParameter): boolean {
  return mode === 'out' || mode === 'inout' || mode === 'table';
}
