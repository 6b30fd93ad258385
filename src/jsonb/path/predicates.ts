/** The conditions of a path. They have three values, and an error in an operand makes them unknown. */
// biome-ignore-all lint/style/noNonNullAssertion: filters follow their keys for every row
import { compareValues } from '../compare.ts';
import { isArray, Kind, kindAt, stringAt, stringEnd, textStart } from '../format.ts';
import { Key, MISSING } from '../lookup.ts';
import { compileExistence, compileExpression, compileOperand, literalItem } from './compile.ts';
import { compareDatetimes } from './datetime.ts';
import { collect, type Evaluation, type Scope, type Source, Status } from './evaluation.ts';
import { compileLikeRegex } from './like-regex.ts';
import { type ComparisonOperator, type Expression, isLiteral } from './tree.ts';

export enum Truth {
  False,
  True,
  Unknown,
}

export type Test = (run: Evaluation) => Truth;
type PairTest = (a: Uint8Array, aAt: number, b: Uint8Array, bAt: number, run: Evaluation) => Truth;

export function compilePredicate({ head }: Expression, outer: Scope): Test {
  const scope = { ...outer, inPredicate: true };
  switch (head.kind) {
    case 'logic': {
      const left = compilePredicate(head.left, scope);
      const right = compilePredicate(head.right, scope);
      const decisive = head.operator === '||' ? Truth.True : Truth.False;
      return (run) => {
        const first = left(run);
        if (first === decisive) return first;
        const second = right(run);
        return second === decisive || second === Truth.Unknown ? second : first;
      };
    }
    case 'not': {
      const operand = compilePredicate(head.operand, scope);
      return (run) => {
        const truth = operand(run);
        return truth === Truth.Unknown ? truth : truthOf(truth === Truth.False);
      };
    }
    case 'isUnknown': {
      const operand = compilePredicate(head.operand, scope);
      return (run) => truthOf(operand(run) === Truth.Unknown);
    }
    case 'exists': {
      const operand = compileExistence(head.operand, scope);
      return (run) => {
        const status = operand(run);
        return status === Status.Failed ? Truth.Unknown : truthOf(status === Status.Found);
      };
    }
    case 'comparison':
      return compilePairs(head.left, head.right, compileOperand(head.right, scope), scope, comparison(head.operator));
    case 'startsWith':
      return compilePairs(head.left, head.right, compileExpression(head.right, scope, collect), scope, startsWith);
    case 'likeRegex': {
      const matches = compileLikeRegex(head.pattern, head.flags);
      const pattern: Expression = { head: { kind: 'string', value: head.pattern }, accessors: [] };
      return compilePairs(head.operand, pattern, compileOperand(pattern, scope), scope, (bytes, at, _b, _bAt, run) =>
        isString(bytes, at, run) ? truthOf(matches(stringAt(bytes, at))) : Truth.Unknown,
      );
    }
    default:
      throw new Error(`a path's ${head.kind} is no condition`);
  }
}

function truthOf(holds: boolean): Truth {
  return holds ? Truth.True : Truth.False;
}

export function isString(bytes: Uint8Array, at: number, run: Evaluation): boolean {
  return kindAt(bytes, at) === Kind.String && !run.datetimeOf(bytes);
}

/** Tests every item of the left operand against every item of the right one. */
function compilePairs(left: Expression, right: Expression, rightSource: Source, scope: Scope, test: PairTest): Test {
  const leftSource = compileOperand(left, scope);
  const decisive = scope.lax ? Truth.True : Truth.Unknown;
  const general: Test = (run) => {
    const base = run.height;
    const leftFailed = leftSource(run) === Status.Failed;
    const middle = run.height;
    const failed = leftFailed || rightSource(run) === Status.Failed;
    const top = run.height;
    run.height = base;
    if (failed) return Truth.Unknown;

    let result = Truth.False;
    for (let i = base; i < middle; i++) {
      run.visit(top - middle);
      for (let j = middle; j < top; j++) {
        const truth = test(run.bytesOf(i), run.offsetOf(i), run.bytesOf(j), run.offsetOf(j), run);
        if (truth === decisive) return truth;
        if (truth !== Truth.False) result = truth;
      }
    }
    return result;
  };

  const keys = plainKeys(left);
  if (!keys || !isLiteral(right.head) || right.accessors.length > 0) return general;

  // The common `@.a.b > 1` needs no stack as long as it meets no array.
  const literal = literalItem(right.head);
  const fromRoot = left.head.kind === 'root';
  return (run) => {
    const bytes = fromRoot ? run.root : run.current;
    let at = fromRoot ? 0 : run.currentAt;
    for (let i = 0; i < keys.length; i++) {
      const value = keys[i]!.findIn(bytes, at);
      if (value === MISSING) return scope.lax && !isArray(bytes, at) ? Truth.False : general(run);
      at = value;
    }
    return isArray(bytes, at) ? general(run) : test(bytes, at, literal, 0, run);
  };
}

function plainKeys({ head, accessors }: Expression): Key[] | undefined {
  if (head.kind !== 'root' && head.kind !== 'current') return undefined;
  const keys = accessors.flatMap((accessor) => (accessor.kind === 'key' ? [new Key(accessor.name)] : []));
  return keys.length === accessors.length ? keys : undefined;
}

function comparison(operator: ComparisonOperator): PairTest {
  const ifLess = truthOf(operator === '!=' || operator[0] === '<');
  const ifGreater = truthOf(operator === '!=' || operator[0] === '>');
  const ifEqual = truthOf(operator !== '!=' && operator.endsWith('='));
  const againstNull = truthOf(operator === '!=');
  return (a, aAt, b, bAt, run) => {
    const kind = kindAt(a, aAt);
    const otherKind = kindAt(b, bAt);
    if (kind !== otherKind) return kind === Kind.Null || otherKind === Kind.Null ? againstNull : Truth.Unknown;
    if (kind >= Kind.Array) return Truth.Unknown;

    const first = run.datetimeOf(a);
    const second = run.datetimeOf(b);
    if (!first !== !second) return Truth.Unknown;
    const order = first && second ? compareDatetimes(first, second, run) : compareValues(a, aAt, b, bAt);
    if (order === undefined) return Truth.Unknown;
    if (order === 0) return ifEqual;
    return order < 0 ? ifLess : ifGreater;
  };
}

const startsWith: PairTest = (bytes, at, prefix, prefixAt, run) => {
  if (!isString(bytes, at, run) || !isString(prefix, prefixAt, run)) return Truth.Unknown;
  const start = textStart(bytes, at);
  const prefixStart = textStart(prefix, prefixAt);
  const length = stringEnd(prefix, prefixAt) - prefixStart;
  if (length > stringEnd(bytes, at) - start) return Truth.False;
  for (let i = 0; i < length; i++) {
    if (bytes[start + i] !== prefix[prefixStart + i]) return Truth.False;
  }
  return Truth.True;
};
