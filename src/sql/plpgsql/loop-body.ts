/**
 * The body of a loop. Once it has run often, its assignments, IFs and exits become one generated function, in which V8
 * can inline their expressions. Every other statement is left to the interpreter. `total := total + i` becomes:
 *
 *     do {
 *       frame.place = constant1;                          for the context of an error
 *       values[2] = constant0(values, execution);         the expression, compiled by itself
 *     } while (counter !== undefined && counter.advance(values, execution));
 *
 * The function never waits. If a statement must wait or leaves the loop, the function hands the rest of the turn to the
 * interpreter. It holds plans, so it is dropped when the routine's environment changes.
 */

import { present } from '../../runtime/sql-error.ts';
import type { Value } from '../../types/value.ts';
import { compileSource } from '../executor/codegen/compiled-source.ts';
import { call, field, type Js, joined, js, lines, method, TRUE } from '../executor/codegen/fragments.ts';
import type { Execution } from '../session/execution.ts';
import type { Session } from '../session/session.ts';
import type { EmbeddedExpression } from './embedded-sql.ts';
import type { Environment } from './environment.ts';
import type { Frame } from './frame.ts';
import { flowOfExit, NEXT, resumeBody, runBody, runStatement, type Step } from './interpreter.ts';
import type { Body, Statement, StatementOf } from './tree.ts';

const TURNS_BEFORE_COMPILING = 500;
/** The statements after this many are left to the interpreter. */
const MAX_STATEMENTS = 200;

/** Sets the variable of a loop over integers. */
export class Counter {
  constructor(
    private readonly slot: number,
    private next: number,
    private readonly increment: number,
    public remaining: number,
  ) {}

  /** Returns false at the end of the range, and when it is time for a pause. */
  advance(values: Value[], execution: Execution): boolean {
    if (this.remaining === 0 || --execution.fuel < 0) return false;
    values[this.slot] = this.next;
    if (--this.remaining > 0) this.next += this.increment;
    return true;
  }
}

/** Runs one turn of a loop. With a counter it may run further turns. */
type Turn = (frame: Frame, counter: Counter | undefined) => Step;

// The variables of the generated function.
const FRAME = js<Frame>`frame`;
const COUNTER = js<Counter>`counter`;
const VALUES = js<Value[]>`values`;
const EXECUTION = js<Execution>`execution`;
const STEP = js<Step>`step`;

class TurnCompiler {
  private readonly constants = new Map<unknown, Js>();
  private statementCount = 0;

  constructor(private readonly environment: Environment) {}

  compile(session: Session, body: Body): Turn {
    const definition = js`(${FRAME}, ${COUNTER}) => {
      const ${VALUES} = ${field(FRAME, 'values')};
      const ${EXECUTION} = ${field(FRAME, 'execution')};
      let ${STEP};
      do {
        ${this.bodyCode(body, [])}
      } while (${COUNTER} !== undefined && ${method(COUNTER, 'advance', VALUES, EXECUTION)});
      return ${NEXT};
    }`;
    return compileSource(session, definition, this.constants);
  }

  private constant<T>(value: T): Js<T> {
    if (!this.constants.has(value)) this.constants.set(value, js`constant${this.constants.size}`);
    return this.constants.get(value) as Js<T>;
  }

  /** `after` holds the statements that are left of the turn when this list has ended. */
  private bodyCode(body: Body, after: Body): Js {
    const statements: Js[] = [];
    for (const [position, statement] of body.entries()) {
      const rest = [...body.slice(position + 1), ...after];
      if (++this.statementCount > MAX_STATEMENTS) {
        statements.push(js`return ${call(this.constant(runBody), FRAME, this.constant([statement, ...rest]))};`);
        break;
      }

      const direct = this.directCode(statement, rest);
      if (direct) statements.push(js`${field(FRAME, 'place')} = ${this.constant(statement.place)};`, direct);
      else statements.push(this.interpretedCode(statement, rest));
    }
    return lines(statements);
  }

  private interpretedCode(statement: Statement, rest: Body): Js {
    return js`
      ${STEP} = ${call(this.constant(runStatement), FRAME, this.constant(statement))};
      if (${STEP} !== ${NEXT}) return ${call(this.constant(resumeBody), FRAME, this.constant(rest), 0, STEP)};`;
  }

  /** The code of a statement, or undefined if the statement needs the interpreter. */
  private directCode(statement: Statement, rest: Body): Js | undefined {
    switch (statement.kind) {
      case 'assignment': {
        const { form, notNull, slot } = statement.target.variable;
        const value = form === 'scalar' && !notNull ? this.valueCode(statement.value) : undefined;
        return value && js`${VALUES}[${slot}] = ${value};`;
      }
      case 'exit': {
        const condition = statement.condition ? this.valueCode(statement.condition) : TRUE;
        return condition && js`if (${condition}) return ${flowOfExit(statement)};`;
      }
      case 'if':
        return this.ifCode(statement, rest);
      default:
        return undefined;
    }
  }

  private ifCode({ branches, otherwise }: StatementOf<'if'>, rest: Body): Js | undefined {
    if (branches.length > MAX_STATEMENTS) return undefined;
    const conditions = branches.map(({ condition }) => this.valueCode(condition));
    if (conditions.includes(undefined)) return undefined;

    const tests = branches.map(
      ({ body }, i) => js`if (${present(conditions[i])}) {
        ${this.bodyCode(body, rest)}
      }`,
    );
    return js`${joined(tests, ' else ')} else {
      ${this.bodyCode(otherwise, rest)}
    }`;
  }

  /** The value of an expression, or undefined unless it is planned already and is a plain call that cannot wait. */
  private valueCode(expression: EmbeddedExpression): Js | undefined {
    const plan = expression.plainPlan(this.environment);
    return plan?.immediate && !plan.update ? call(this.constant(plan.immediate), VALUES, EXECUTION) : undefined;
  }
}

export class LoopBody {
  private environment: Environment | undefined = undefined;
  private turns = 0;
  private compiled: Turn | undefined = undefined;

  constructor(private readonly statements: Body) {}

  run(frame: Frame, counter?: Counter): Step {
    if (this.environment !== frame.environment) {
      this.environment = frame.environment;
      this.turns = 0;
      this.compiled = undefined;
    }
    if (this.compiled) return this.compiled(frame, counter);

    if (++this.turns === TURNS_BEFORE_COMPILING) {
      this.compiled = new TurnCompiler(frame.environment).compile(frame.session, this.statements);
    }
    return runBody(frame, this.statements);
  }
}
