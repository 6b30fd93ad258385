/** Makes the simple nodes of the typed tree, and takes conditions apart. */
import { TypeOid } from '../../types/type-oids.ts';
import type { Value } from '../../types/value.ts';
import {
  type ColumnReference,
  type Constant,
  type Expression,
  NO_COLLATION,
  type Parameter,
  type Placeholder,
  type Test,
  type Typed,
} from './expression.ts';

export const NO_ARGUMENTS = [] as const;

/** A type without a modifier or a collation. */
export function plainType(type: number): Typed {
  return { type, typmod: -1, collation: NO_COLLATION };
}

export const BOOLEAN = plainType(TypeOid.bool);

/** Copies only the type, modifier and collation of a node or a column. */
export function typeOf({ type, typmod, collation }: Typed): Typed {
  return { type, typmod, collation };
}

export function constant({ type, typmod, collation }: Typed, value: Value, location?: number): Constant {
  return { kind: 'constant', type, typmod, collation, arguments: NO_ARGUMENTS, location, value };
}

export function columnReference(typed: Typed, source: number, position: number, location?: number): ColumnReference {
  const { type, typmod, collation } = typed;
  return { kind: 'column', type, typmod, collation, arguments: NO_ARGUMENTS, location, source, position };
}

export function parameter(typed: Typed, index: number): Parameter {
  return { kind: 'parameter', ...typeOf(typed), arguments: NO_ARGUMENTS, index };
}

export function placeholder(typed: Typed, role: Placeholder['role'], index = 0): Placeholder {
  return { kind: 'placeholder', ...typeOf(typed), arguments: NO_ARGUMENTS, role, index };
}

/** Joins conditions by AND or OR. One part is returned as it is, and none gives true for AND and false for OR. */
export function logical(kind: 'and' | 'or', parts: readonly Expression[], location?: number): Expression {
  if (parts.length > 1) return { kind, ...BOOLEAN, arguments: parts, location };
  return parts[0] ?? constant(BOOLEAN, kind === 'and');
}

export function not(argument: Expression, location?: number): Expression {
  return { kind: 'not', ...BOOLEAN, arguments: [argument], location };
}

export function test(argument: Expression, what: Test['test'], negated: boolean, location?: number): Test {
  return { kind: 'test', ...BOOLEAN, arguments: [argument], location, test: what, negated };
}

/** The parts of a condition that must all hold. */
export function conjuncts(condition: Expression | undefined): Expression[] {
  if (condition === undefined) return [];
  return condition.kind === 'and' ? condition.arguments.flatMap(conjuncts) : [condition];
}

/** Looks through the nodes that leave a value as it is. */
export function withoutRelabeling(expression: Expression): Expression {
  let inner = expression;
  while (inner.kind === 'relabel' || inner.kind === 'collate') inner = inner.arguments[0];
  return inner;
}
