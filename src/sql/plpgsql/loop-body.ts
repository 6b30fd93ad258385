/**
 * The body of a loop. Once it has run often, its assignments, IFs and exits become one generated function, in which V8
 * can inline their expressions. Every other statement is left to the interpreter. The source holds only numbers.
 */
import type { Value } from '../../types/value.ts';
import type { Execution } from '../session/execution.ts';
import type { EmbeddedExpression } from './embedded-sql.ts';
import type { Environment } from './environment.ts';
import type { Frame } from './frame.ts';
import { flowOfExit, NEXT, resumeBody, runBody, runStatement, type Step } from './interpreter.ts';
import type { Body, Statement } from './tree.ts';

const TURNS_BEFORE_COMPILING = 500;
const MAX_STATEMENTS = 200;

/** Sets the variable of a loop over integers. */
export class Counter {
  constructor(
    private readonly slot: number,
    private next: number,
    private readonly increment: number,
    public remaining: number,
  ) {}

  /** False at the end of the range, and when it is time for a pause. */
  advance(values: Value[], execution: Execution): boolean {
    if (this.remaining === 0 || --execution.fuel < 0) return false;
    values[this.slot] = this.next;
    if (--this.remaining > 0) this.next += this.increment;
    return true;
  }
}

/** With a counter it may run further turns. */
type Turn = (frame: Frame, counter: Counter | undefined) => Step;

class TurnCompiler {
  private readonly constants: unknown[] = [];
  private statementCount = 0;

  constructor(private readonly environment: Environment) {}

  compile(body: Body): Turn {
    const code = this.bodyCode(body, []);
    const names = this.constants.map((_, i) => `const k${i}=k[${i}];`);
    const turns = `const v=f.values,x=f.execution;let s;do{${code}}while(c!==undefined&&c.advance(v,x));`;
    const source = `'use strict';${names.join('')}return (f,c)=>{${turns}return ${NEXT}}`;
    return new Function('k', source)(this.constants);
  }

  private constant(value: unknown): string {
    return `k${this.constants.push(value) - 1}`;
  }

  /** `after` is what is left of the turn when this list has ended. */
  private bodyCode(body: Body, after: Body): string {
    let code = '';
    for (const [position, statement] of body.entries()) {
      const rest = [...body.slice(position + 1), ...after];
      if (++this.statementCount > MAX_STATEMENTS) {
        return `${code}return ${this.constant(runBody)}(f,${this.constant([statement, ...rest])});`;
      }
      const direct = this.statementCode(statement, rest);
      const resume = (): string => `${this.constant(resumeBody)}(f,${this.constant(rest)},0,s)`;
      code += direct
        ? `f.place=${this.constant(statement.place)};${direct}`
        : `s=${this.constant(runStatement)}(f,${this.constant(statement)});if(s!==${NEXT})return ${resume()};`;
    }
    return code;
  }

  private valueCode(expression: EmbeddedExpression): string | undefined {
    const plan = expression.plainPlan(this.environment);
    return plan?.immediate && !plan.update ? `${this.constant(plan.immediate)}(v,x)` : undefined;
  }

  private statementCode(statement: Statement, rest: Body): string | undefined {
    if (statement.kind === 'assignment') {
      const { form, notNull, slot } = statement.target.variable;
      const value = form === 'scalar' && !notNull ? this.valueCode(statement.value) : undefined;
      return value && `v[${slot}]=${value};`;
    }
    if (statement.kind === 'exit') {
      const condition = statement.condition ? this.valueCode(statement.condition) : 'true';
      return condition && `if(${condition})return ${flowOfExit(statement)};`;
    }
    if (statement.kind !== 'if' || statement.branches.length > MAX_STATEMENTS) return undefined;
    const conditions = statement.branches.map(({ condition }) => this.valueCode(condition));
    if (conditions.includes(undefined)) return undefined;
    const branches = statement.branches.map(({ body }, i) => `if(${conditions[i]}){${this.bodyCode(body, rest)}}else `);
    return `${branches.join('')}{${this.bodyCode(statement.otherwise, rest)}}`;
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
    if (++this.turns === TURNS_BEFORE_COMPILING)
      this.compiled = new TurnCompiler(frame.environment).compile(this.statements);
    return runBody(frame, this.statements);
  }
}
