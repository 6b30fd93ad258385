/**
 * Turns the expressions of a path into steps. Conditions are in `predicates.ts`, and item methods in `methods.ts`.
 *
 *     $.a[*] ? (@ > 1)    root -> key "a" -> each element -> filter -> collect
 *
 * Each step is a closure that calls the next one for every item that it yields, so a path is compiled from its end.
 */

import { present, SqlError } from '../../runtime/sql-error.ts';
import { add, divide, modulo, multiply, negate, subtract, truncate } from '../../types/numeric/arithmetic.ts';
import type { Numeric } from '../../types/numeric/numeric.ts';
import { formatNumeric } from '../../types/numeric/text.ts';
import {
  childAt,
  childCount,
  childValueAt,
  isArray,
  isContainer,
  isObject,
  JSONB_FALSE,
  JSONB_NULL,
  JSONB_TRUE,
  Kind,
  kindAt,
} from '../format.ts';
import { Key, MISSING } from '../lookup.ts';
import { jsonbOfNumeric, numericAt } from '../number.ts';
import { jsonbNumber, jsonbString } from '../writer.ts';
import {
  collect,
  collectUnwrapped,
  type Evaluation,
  eachElement,
  failure,
  type Scope,
  type Source,
  Status,
  type Step,
  stopAtFirst,
  unwrapping,
} from './evaluation.ts';
import { compileDatetimeMethod, compileDecimal, compileMethod } from './methods.ts';
import { compilePredicate, Truth } from './predicates.ts';
import type { Accessor, ArithmeticOperator, Expression, Head, Literal, Subscript } from './tree.ts';

const ARITHMETIC = { '+': add, '-': subtract, '*': multiply, '/': divide, '%': modulo };

export function compileExpression({ head, accessors }: Expression, scope: Scope, last: Step): Source {
  const firstDescent = accessors.findIndex(({ kind }) => kind === 'descendants');

  let next = last;
  for (let i = accessors.length - 1; i >= 0; i--) {
    const followsDescent = firstDescent >= 0 && i > firstDescent;
    next = compileAccessor(present(accessors[i]), followsDescent ? { ...scope, lenient: true } : scope, next);
  }
  return compileHead(head, scope, next);
}

/** Leaves the items of an operand on the stack. */
export function compileOperand(expression: Expression, scope: Scope): Source {
  return compileExpression(expression, scope, scope.lax ? collectUnwrapped : collect);
}

/** Gives `Found` if there is an item. Strict mode goes on after the first, to see every error. */
export function compileExistence(expression: Expression, scope: Scope): Source {
  if (scope.lax) return compileExpression(expression, scope, stopAtFirst);
  const source = compileExpression(expression, scope, collect);
  return (run) => {
    const base = run.height;
    const status = source(run);
    const found = run.height > base;
    run.height = base;
    return found && status !== Status.Failed ? Status.Found : status;
  };
}

export function literalItem(literal: Literal): Uint8Array {
  if (literal.kind === 'string') return jsonbString(literal.value);
  if (literal.kind === 'number') return jsonbNumber(formatNumeric(literal.value));
  if (literal.value === null) return JSONB_NULL;
  return literal.value ? JSONB_TRUE : JSONB_FALSE;
}

function compileHead(head: Head, scope: Scope, next: Step): Source {
  switch (head.kind) {
    case 'root':
      return (run) => next(run.root, 0, run);
    case 'current':
      return (run) => next(run.current, run.currentAt, run);
    case 'last':
      return (run) => next(jsonbNumber(String(run.arraySize - 1)), 0, run);
    case 'variable':
      return compileVariable(head.name, next);
    case 'constant':
    case 'string':
    case 'number': {
      const item = literalItem(head);
      return (run) => next(item, 0, run);
    }
    case 'sign':
      return compileSign(head.operator, compileOperand(head.operand, scope), next);
    case 'arithmetic':
      return compileArithmetic(
        head.operator,
        compileOperand(head.left, scope),
        compileOperand(head.right, scope),
        next,
      );
    default: {
      const test = compilePredicate({ head, accessors: [] }, scope);
      return (run) => {
        const truth = test(run);
        if (truth === Truth.Unknown) return next(JSONB_NULL, 0, run);
        return next(truth === Truth.True ? JSONB_TRUE : JSONB_FALSE, 0, run);
      };
    }
  }
}

function compileVariable(name: string, next: Step): Source {
  const key = new Key(name);
  return (run) => {
    const { variables } = run.options;
    if (variables instanceof Uint8Array) {
      const at = key.findIn(variables, 0);
      if (at !== MISSING) return next(variables, at, run);
    } else {
      const value = variables?.get(name);
      if (value) return next(value instanceof Uint8Array ? value : run.datetimeItem(value), 0, run);
    }
    throw new SqlError('undefined_object', `could not find jsonpath variable "${name}"`);
  };
}

/** The item at a place on the stack, if it is a number. */
function numberOnStack(run: Evaluation, index: number): Numeric | undefined {
  const bytes = run.bytesOf(index);
  return kindAt(bytes, run.offsetOf(index)) === Kind.Number ? numericAt(bytes, run.offsetOf(index)) : undefined;
}

function compileSign(operator: '+' | '-', operand: Source, next: Step): Source {
  const notNumeric = failure(
    'sql_json_number_not_found',
    `operand of unary jsonpath operator ${operator} is not a numeric value`,
  );

  return (run) => {
    const base = run.height;
    if (operand(run) === Status.Failed) {
      run.height = base;
      return Status.Failed;
    }

    const values = Array.from({ length: run.height - base }, (_, i) => numberOnStack(run, base + i));
    run.height = base;
    for (const value of values) {
      if (!value && next === stopAtFirst) continue;
      const status = value
        ? next(jsonbOfNumeric(operator === '-' ? negate(value) : value), 0, run)
        : run.fail(notNumeric);
      if (status !== Status.Continue) return status;
    }
    return Status.Continue;
  };
}

/** Returns an operand's only item if that is a number, null if the operand fails, and otherwise undefined. */
function singleNumber(operand: Source, run: Evaluation): Numeric | undefined | null {
  const base = run.height;
  let value: Numeric | undefined | null;
  if (operand(run) === Status.Failed) value = null;
  else if (run.height === base + 1) value = numberOnStack(run, base);
  run.height = base;
  return value;
}

function compileArithmetic(operator: ArithmeticOperator, left: Source, right: Source, next: Step): Source {
  const problem = `operand of jsonpath operator ${operator} is not a single numeric value`;
  const badLeft = failure('singleton_sql_json_item_required', `left ${problem}`);
  const badRight = failure('singleton_sql_json_item_required', `right ${problem}`);
  const calculate = ARITHMETIC[operator];
  return (run) => {
    const a = singleNumber(left, run);
    const b = a === null ? null : singleNumber(right, run);
    if (b === null) return Status.Failed;
    if (!a || !b) return run.fail(a ? badRight : badLeft);
    let result: Numeric;
    try {
      result = calculate(a, b);
    } catch (error) {
      return run.failWith(error);
    }
    return next(jsonbOfNumeric(result), 0, run);
  };
}

function compileAccessor(accessor: Accessor, scope: Scope, next: Step): Step {
  switch (accessor.kind) {
    case 'key':
      return compileKey(accessor.name, scope, next);
    case 'anyKey':
      return unwrapping(scope, compileAnyKey(scope, next));
    case 'anyElement':
      return compileAnyElement(scope, next);
    case 'elements':
      return compileElements(accessor.subscripts, scope, next);
    case 'descendants':
      return compileDescendants(accessor.first, accessor.last, scope, next);
    case 'filter':
      return unwrapping(scope, compileFilter(accessor.predicate, scope, next));
    case 'method':
      return compileMethod(accessor.name, scope, next);
    case 'decimal':
      return unwrapping(scope, compileDecimal(accessor.modifiers, next));
    case 'datetime':
      return unwrapping(scope, compileDatetimeMethod(accessor, next));
  }
}

function compileKey(name: string, { lax, lenient }: Scope, next: Step): Step {
  const key = new Key(name);
  const noSuchKey = failure('sql_json_member_not_found', `JSON object does not contain key "${name}"`);
  const notObject = failure('sql_json_member_not_found', 'jsonpath member accessor can only be applied to an object');
  const access: Step = (bytes, at, run) => {
    const value = key.findIn(bytes, at);
    if (value !== MISSING) return next(bytes, value, run);
    return lenient ? Status.Continue : run.fail(isObject(bytes, at) ? noSuchKey : notObject);
  };
  if (!lax) return access;
  return (bytes, at, run) => {
    const value = key.findIn(bytes, at);
    if (value !== MISSING) return next(bytes, value, run);
    return isArray(bytes, at) ? eachElement(bytes, at, run, access) : Status.Continue;
  };
}

function compileAnyKey({ lenient }: Scope, next: Step): Step {
  const notObject = failure(
    'sql_json_object_not_found',
    'jsonpath wildcard member accessor can only be applied to an object',
  );
  return (bytes, at, run) => {
    if (!isObject(bytes, at)) return lenient ? Status.Continue : run.fail(notObject);
    const count = run.visit(childCount(bytes, at));
    for (let i = 0; i < count; i++) {
      const status = next(bytes, childValueAt(bytes, at, i), run);
      if (status !== Status.Continue) return status;
    }
    return Status.Continue;
  };
}

function compileAnyElement({ lax, lenient }: Scope, next: Step): Step {
  const notArray = failure(
    'sql_json_array_not_found',
    'jsonpath wildcard array accessor can only be applied to an array',
  );
  return (bytes, at, run) => {
    if (isArray(bytes, at)) return eachElement(bytes, at, run, next);
    if (lax) return next(bytes, at, run);
    return lenient ? Status.Continue : run.fail(notArray);
  };
}

/** Gives an array index, or undefined after a failure. */
type Index = (run: Evaluation) => number | undefined;

function wholeIndex(value: Numeric): number | undefined {
  const index = Number(truncate(value).coefficient);
  return index >= -0x80000000 && index <= 0x7fffffff ? index : undefined;
}

function compileIndex(expression: Expression, scope: Scope): Index {
  const { head, accessors } = expression;
  if (accessors.length === 0 && head.kind === 'last') return (run) => run.arraySize - 1;
  const constant = accessors.length === 0 && head.kind === 'number' ? wholeIndex(head.value) : undefined;
  if (constant !== undefined) return () => constant;

  const source = compileExpression(expression, scope, collect);
  const notNumber = failure('invalid_sql_json_subscript', 'jsonpath array subscript is not a single numeric value');
  const outOfRange = failure('invalid_sql_json_subscript', 'jsonpath array subscript is out of integer range');
  return (run) => {
    const value = singleNumber(source, run);
    const index = value ? wholeIndex(value) : undefined;
    if (index === undefined && value !== null) run.fail(value ? outOfRange : notNumber);
    return index;
  };
}

function compileElements(subscripts: readonly Subscript[], scope: Scope, next: Step): Step {
  const ranges = subscripts.map(({ from, to }) => ({
    from: compileIndex(from, scope),
    to: to && compileIndex(to, scope),
  }));
  const notArray = failure('sql_json_array_not_found', 'jsonpath array accessor can only be applied to an array');
  const outOfBounds = failure('invalid_sql_json_subscript', 'jsonpath array subscript is out of bounds');

  const visit: Step = (bytes, at, run) => {
    const size = run.arraySize;
    for (const range of ranges) {
      const from = range.from(run);
      const to = range.to && from !== undefined ? range.to(run) : from;
      if (from === undefined || to === undefined) return Status.Failed;
      if (!scope.lenient && (from < 0 || from > to || to >= size)) return run.fail(outOfBounds);
      for (let i = Math.max(from, 0); i <= to && i < size; i += run.visit(1)) {
        const status = next(bytes, isArray(bytes, at) ? childAt(bytes, at, i) : at, run);
        if (status !== Status.Continue) return status;
      }
    }
    return Status.Continue;
  };

  return (bytes, at, run) => {
    if (!scope.lax && !isArray(bytes, at)) return scope.lenient ? Status.Continue : run.fail(notArray);
    const outerSize = run.arraySize;
    run.arraySize = isArray(bytes, at) ? childCount(bytes, at) : 1;
    const status = visit(bytes, at, run);
    run.arraySize = outerSize;
    return status;
  };
}

function compileDescendants(first: number, last: number, scope: Scope, next: Step): Step {
  // `.**{last}` means the scalars at every level.
  const leavesOnly = !Number.isFinite(first) && !Number.isFinite(last);

  const descend = (bytes: Uint8Array, at: number, run: Evaluation, level: number): Status => {
    const count = level > last ? 0 : run.visit(childCount(bytes, at));
    for (let i = 0; i < count; i++) {
      const child = childValueAt(bytes, at, i);
      const nests = isContainer(bytes, child);
      let status = level >= first || (leavesOnly && !nests) ? next(bytes, child, run) : Status.Continue;
      if (status === Status.Continue && nests) status = descend(bytes, child, run, level + 1);
      if (status !== Status.Continue) return status;
    }
    return Status.Continue;
  };

  return (bytes, at, run) => {
    const status = first === 0 ? next(bytes, at, run) : Status.Continue;
    // Where errors are suppressed, PostgreSQL forgets one on the container itself and goes on to its children.
    const goesOn =
      status === Status.Continue || (status === Status.Failed && (scope.inPredicate || run.options.silent));
    return goesOn && isContainer(bytes, at) ? descend(bytes, at, run, 1) : status;
  };
}

function compileFilter(predicate: Expression, scope: Scope, next: Step): Step {
  const test = compilePredicate(predicate, scope);
  return (bytes, at, run) => {
    const { current, currentAt } = run;
    run.current = bytes;
    run.currentAt = at;
    const truth = test(run);
    run.current = current;
    run.currentAt = currentAt;
    return truth === Truth.True ? next(bytes, at, run) : Status.Continue;
  };
}
