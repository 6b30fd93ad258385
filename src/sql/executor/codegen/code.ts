/**
 * Builds the source of one generated function: it names variables and constants, and knows which slots are read.
 *
 * A plan becomes nested loops, with each slot in a local variable. An operator is given the finished code of its
 * consumer, its *body*, and wraps it. For `SELECT name FROM item WHERE price > 10`, in outline:
 *
 *     for (each visible row of item) {              the scan, generated last
 *       slot1 = row[1];                             it loads only the slots that the code below has read
 *       slot2 = row[2];
 *       if (slot2 > constant0) {                    the filter
 *         sink.push([slot1]);                       the consumer, generated first
 *       }
 *     }
 *
 * Invariants:
 * - No text of the user's enters the source. Every value, name and function arrives through `constant`, and the source
 *   holds only fixed fragments, numbers that tusklet made, and variable names made from those. See `fragments.ts`.
 * - Consumers are generated before their producers, so that `set` can skip a slot that nothing reads. An operator must
 *   therefore generate its own expressions before it generates its input.
 * - A body runs once for each row, and never has a bare `break` or `continue`.
 * - Code waits only through `wait` and `pass`, which make the function around it a generator.
 * - A loop over rows pays fuel for each of them, through `spend` or `countedLoop`.
 */

import { checkListGrowth, isPauseDue, meter } from '../../../runtime/metering.ts';
import { pause, type Task } from '../../../runtime/task.ts';
import type { Row } from '../../../types/value.ts';
import type { Catalog } from '../../catalog/catalog.ts';
import type { Plan } from '../../planner/plan.ts';
import { slotsProvided } from '../../planner/slots.ts';
import type { Execution } from '../../session/execution.ts';
import type { Session } from '../../session/session.ts';
import type { Expression, Placeholder } from '../../tree/expression.ts';
import type { PlanCounters } from '../plan-counter.ts';
import type { SessionPlanning } from '../session-planning.ts';
import { CodeList, Member, slotVariable } from './code-list.ts';
import { compileSource } from './compiled-source.ts';
import {
  type ArgumentsOf,
  booleanCode,
  commaList,
  field,
  identifier,
  type Js,
  joined,
  js,
  type Literal,
  lines,
  NOTHING,
  NULL,
  type Part,
  type ResultOf,
  sequence,
  typedAs,
  UNDEFINED,
} from './fragments.ts';

/** Every generated function has the running statement in this variable. */
export const EXECUTION = js<Execution>`execution`;
/** The values of `$1`, `$2` and so on. */
export const PARAMETERS = js<Row>`parameters`;
/** An array with the lasting variables of the members of long lists, which `code-list.ts` explains. */
const MEMBER_STATE = js`memberState`;

// The parts of the meter have fixed names, since nearly every function uses them.
const METER = js<typeof meter>`meter`;
const IS_PAUSE_DUE = js`isPauseDue`;
const PAUSE = js`pause`;
const FUEL = field(METER, 'fuel');
const SPEND_ONE_ROW = spendCode(1);

function spendCode(rowCount: number): Js {
  return js`if ((${FUEL} -= ${rowCount}) < 0 && ${IS_PAUSE_DUE}()) yield* ${PAUSE}();`;
}

/** A frame with this many variables takes no more expressions, since each variable takes room on the stack. */
const CROWDED_FROM = 2000;

/** A JavaScript function within the source. Its variables are its own, so its loops keep them in registers. */
class Frame {
  readonly variables = new Set<Js>();
  waits = false;

  get declarations(): Js {
    return this.variables.size === 0 ? NOTHING : js`var ${commaList([...this.variables])};`;
  }
}

export interface CodeOptions {
  /** Whether the function runs once for a whole statement, so that a value which depends on no row is worth keeping. */
  readonly perStatement: boolean;
  /** For EXPLAIN ANALYZE: gets a counter for each operator. */
  readonly counters?: PlanCounters | undefined;
}

/** The variables in which a join keeps its stored rows and the position of the current one. */
export interface StoredRows {
  readonly rows: Js;
  readonly position: Js;
}

export class Code {
  readonly session: Session;
  readonly catalog: Catalog;
  /** Expressions whose value is in a variable already. */
  readonly known = new Map<Expression, Js>();
  /** The joins whose consumer has chosen their variables, because it reads them too. */
  readonly storedRows = new Map<Plan, StoredRows>();
  readonly placeholders = new Map<Placeholder['role'], Js>();
  private readonly constants = new Map<unknown, Js>();
  private readonly slotsRead = new Set<number>();
  private readonly root = new Frame();
  private frame = this.root;
  private nameCount = 0;
  /** Statements that run before all others. */
  private readonly prologue: Js[] = [];
  /** Set while the code of a list's member is generated. */
  private member: Member | undefined = undefined;
  private memberStateLength = 0;
  /** The values that members want computed before anything else. */
  private startList: CodeList | undefined = undefined;

  constructor(
    readonly planning: SessionPlanning,
    readonly options: CodeOptions,
  ) {
    this.session = planning.session;
    this.catalog = planning.catalog;
  }

  get waits(): boolean {
    return this.root.waits;
  }

  get isCrowded(): boolean {
    return this.frame.variables.size >= CROWDED_FROM;
  }

  /** The meter's fuel, which code can read and assign. */
  get fuel(): Js<number> {
    this.constants.set(meter, METER);
    return FUEL;
  }

  /**
   * The name under which the code can use a value. V8 shares what it learns between functions with the same source, so
   * a `variety`, such as a function's OID, keeps the code for different functions apart.
   */
  constant<T>(value: T, variety = 0): Js<T> {
    if (value === null) return typedAs(NULL);
    if (value === undefined) return typedAs(UNDEFINED);
    if (typeof value === 'boolean') return typedAs(booleanCode(value));
    // A Map takes -0 for 0.
    if (Object.is(value, -0)) return js`(-0)`;
    if (this.member) return this.member.constant(value);

    let name = this.constants.get(value);
    if (name === undefined) {
      const number = this.constants.size;
      name = variety === 0 ? js`constant${number}` : js`constant${number}_${variety}`;
      this.constants.set(value, name);
    }
    return name as Js<T>;
  }

  /** Calls one of tusklet's functions. */
  call<Callee>(callee: Callee, ...values: ArgumentsOf<Callee>): Js<ResultOf<Callee>> {
    return js`${this.constant(callee)}(${commaList(values)})`;
  }

  /** Makes an instance of one of tusklet's classes. */
  create<Class extends new (...values: never[]) => unknown>(
    type: Class,
    ...values: ArgumentsOf<Class>
  ): Js<InstanceType<Class>> {
    return js`new ${this.constant(type)}(${commaList(values)})`;
  }

  /** A position that tusklet made, such as that of a parameter. */
  position(value: number): Part {
    return this.member ? this.member.constant(value) : value;
  }

  /** A new variable of the current function. */
  variable<Stem extends string, T = unknown>(stem: Literal<Stem>): Js<T> {
    const name = this.name<Stem, T>(stem);
    this.frame.variables.add(name);
    return name;
  }

  /** A new variable that lasts for the whole run. It starts undefined. */
  lastingVariable<Stem extends string>(stem: Literal<Stem>): Js {
    if (this.member) return this.memberStateAt(this.growMemberState());

    const name = this.name<Stem>(stem);
    this.root.variables.add(name);
    return name;
  }

  /** A new name that is not declared, for a label or a parameter. */
  name<Stem extends string, T = unknown>(stem: Literal<Stem>): Js<T> {
    const start = identifier<Stem>(stem);
    return this.member ? this.member.name(start) : js`${start}_${++this.nameCount}`;
  }

  /** The value of a slot. From now on the slot's producer will set it. */
  read(slot: number): Js {
    this.slotsRead.add(slot);
    return slotVariable(slot);
  }

  isRead(slot: number): boolean {
    return this.slotsRead.has(slot);
  }

  /** The name to assign a slot under. */
  target(slot: number): Js {
    const variable = slotVariable(slot);
    this.member?.setsSlot(variable);
    this.frame.variables.add(variable);
    return variable;
  }

  /** Sets a slot, if anything reads it. */
  set(slot: number, value: () => Js): Js {
    return this.isRead(slot) ? js`${this.target(slot)} = ${value()};` : NOTHING;
  }

  /** The slots of a plan that its consumers read, and that must therefore be kept when its rows are stored. */
  liveSlots(plan: Plan): number[] {
    return [...slotsProvided(plan)].filter((slot) => this.isRead(slot));
  }

  /** Sets slots from the values of an array that start at `offset`. */
  restore(slots: readonly number[], values: Js, offset: Part = 0): Js {
    const positionOf = (i: number): Part => (typeof offset === 'number' ? offset + i : js`${offset} + ${i}`);
    return lines(slots.map((slot, i) => this.set(slot, () => js`${values}[${positionOf(i)}]`)));
  }

  /** Runs something that can wait. */
  wait<T>(task: Js<Task<T>>): Js<T> {
    this.frame.waits = true;
    return js`(yield* ${task})`;
  }

  /** Passes on a wait that an iterator gave. */
  pass(wait: Js): Js {
    this.frame.waits = true;
    return js`yield ${wait};`;
  }

  /** Pays for rows handled, and lets other sessions run now and then. */
  spend(rowCount = 1): Js {
    this.frame.waits = true;
    this.constants.set(meter, METER).set(isPauseDue, IS_PAUSE_DUE).set(pause, PAUSE);
    return rowCount === 1 ? SPEND_ONE_ROW : spendCode(rowCount);
  }

  /**
   * Runs the body for each `position` below `length`. The rows are paid for in runs, so that the inner loop has no
   * `yield` of its own. A run ends early when the body has used up the fuel.
   */
  countedLoop(position: Js, length: Js, body: Js): Js {
    const end = this.variable('runEnd');
    const { fuel } = this;
    return js`
      for (${position} = 0; ${position} < ${length}; ) {
        ${this.spend()}
        ${end} = ${position} + ${fuel} + 1;
        if (${end} > ${length}) ${end} = ${length};
        ${fuel} -= ${end} - ${position} - 1;
        do {
          ${body}
        } while (++${position} < ${end} && ${fuel} >= 0);
      }`;
  }

  /** Adds values to a list that can have an entry for each row. */
  append(list: Js, values: readonly Part[]): Js {
    return js`${this.call(checkListGrowth, js`${list}.push(${commaList(values)})`, values.length)};`;
  }

  /** An expression that runs statements, which end with `return`. */
  block<T = unknown>(statements: () => Js): Js<T> {
    const { source, waits } = this.inFrame(statements);
    if (!waits) {
      return js`(() => {
        ${source}
      })()`;
    }
    return this.wait(js<Task<T>>`${this.generatorFunction([], source)}()`);
  }

  /** An expression for an iterator. The statements yield each row as an array, among their waits. */
  iterator(statements: () => Js): Js {
    return js`${this.callback([], statements)}()`;
  }

  /** An expression for a function that gives a task. Its parameters are names from `name`. */
  callback(parameters: readonly Js[], statements: () => Js): Js {
    return this.generatorFunction(parameters, this.inFrame(statements).source);
  }

  /** A list with a member for each item. `statements` may `return` and `yield` for the current function. */
  list<T>(items: readonly T[], statements: (item: T) => Js): CodeList {
    const list = new CodeList((this.member?.depth ?? 0) + 1);
    for (const item of items) this.addMember(list, () => statements(item));
    this.frame.waits ||= list.waits;
    return list;
  }

  /** A loop that runs the statements of each item in turn. */
  each<T>(items: readonly T[], statements: (item: T) => Js): Js {
    return this.loopOver(this.list(items, statements));
  }

  /** An expression that is computed once, and again whenever one of the slots has changed. */
  memo<T>(slots: readonly number[], value: Js<T>): Js<T> {
    const kept = this.lastingVariable('kept');
    const checks = [js`${kept} !== undefined`];
    const updates: Js[] = [];
    for (const slot of slots) {
      const previous = this.lastingVariable('previous');
      const current = this.read(slot);
      checks.push(js`${previous} === ${current}`);
      updates.push(js`${previous} = ${current}`);
    }
    return js`(${joined(checks, ' && ')} ? ${kept} : ${sequence(updates, js`${kept} = ${value}`)})`;
  }

  /** A variable for a value that is computed before anything else. */
  atStart(value: () => Js): Js {
    if (this.member) return this.atStartOfMember(value);

    const name = this.lastingVariable('initial');
    const outer = this.frame;
    this.frame = this.root;
    const computed = value();
    this.frame = outer;

    this.prologue.push(js`${name} = ${computed};`);
    return name;
  }

  /** Makes the function. It is a generator if it waits, or if `isGenerator` asks for that. */
  finish<F>(parameters: readonly Js[], statements: Js, isGenerator: boolean): F {
    const prologueOfMembers = this.prologueOfMembers();
    const keyword = isGenerator || this.root.waits ? js`function*` : js`function`;
    const definition = js`${keyword} (${commaList(parameters)}) {
      ${this.root.declarations}
      ${lines(this.prologue)}
      ${prologueOfMembers}
      ${statements}
    }`;
    return compileSource(this.session, definition, this.constants);
  }

  /**
   * V8 takes microseconds for the first call of each new generator function, so the function is made only once in each
   * run of the frame around it. It keeps the scope in which it was made, so it must not stand in a function that is not
   * a frame. Members of a list share their variables, and cannot keep one.
   */
  private generatorFunction(parameters: readonly Js[], statements: Js): Js {
    const definition = js`function* (${commaList(parameters)}) {
      ${statements}
    }`;
    return this.member ? js`(${definition})` : js`(${this.variable('block')} ??= ${definition})`;
  }

  private addMember(list: CodeList, statements: () => Js): void {
    const outer = this.member;
    const member = new Member(list.depth);
    this.member = member;
    const { source, waits } = this.inFrame(statements);
    this.member = outer;

    list.add(member, source);
    list.waits ||= waits;
  }

  /** An expression that is compiled by itself, such as an index key, is evaluated without a pause. */
  private loopOver(list: CodeList): Js {
    const members = this.constant(list.members);
    const position = this.variable('position');
    return js`
      for (${position} = 0; ${position} < ${members}.length; ${position}++) {
        ${this.options.perStatement ? this.spend() : NOTHING}
        ${list.run(js`${members}[${position}]`)}
      }`;
  }

  private growMemberState(): number {
    this.root.variables.add(MEMBER_STATE);
    return this.memberStateLength++;
  }

  private memberStateAt(position: number): Js {
    return js`${MEMBER_STATE}[${this.position(position)}]`;
  }

  private atStartOfMember(value: () => Js): Js {
    const position = this.growMemberState();
    this.startList ??= new CodeList(1);
    this.addMember(this.startList, () => js`${this.memberStateAt(position)} = ${value()};`);
    return this.memberStateAt(position);
  }

  private prologueOfMembers(): Js {
    if (this.memberStateLength === 0) return NOTHING;
    const create = js`${MEMBER_STATE} = new Array(${this.constant(this.memberStateLength)});`;
    if (!this.startList) return create;

    this.root.waits ||= this.startList.waits;
    return lines([create, this.loopOver(this.startList)]);
  }

  /** Generates the statements of a nested function, with their declarations. */
  private inFrame(statements: () => Js): { source: Js; waits: boolean } {
    const outer = this.frame;
    const frame = new Frame();
    this.frame = frame;
    const source = statements();
    this.frame = outer;

    return { source: lines([frame.declarations, source]), waits: frame.waits };
  }
}

/** Whether a name is one that `Code.constant` gave to a value other than null. */
export function isConstantName(name: Js): boolean {
  return name.startsWith('constant');
}
