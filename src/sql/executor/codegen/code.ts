/**
 * Builds the source of one generated function.
 *
 * No text of the user's ever enters it: every value, name and function arrives in an array, and the source holds only
 * fixed fragments, numbers that tusklet made, and variable names made from those.
 *
 * An operator is given the finished code of its consumer, its *body*, and wraps it. Consumers are thus generated before
 * their producers, and an operator can ask which of its slots anything reads. So each operator must generate its own
 * expressions before it generates its input. A body runs once for each row, and never has a bare `break` or `continue`.
 *
 * In generated code `x` is the Execution, `p` its parameters, and `sN` slot N. `m` is an array with the lasting variables
 * of the members of long lists, which `code-list.ts` explains.
 */

import { checkListGrowth, isPauseDue, meter } from '../../../runtime/metering.ts';
import { pause } from '../../../runtime/task.ts';
import type { Catalog } from '../../catalog/catalog.ts';
import type { Plan } from '../../planner/plan.ts';
import type { Planning } from '../../planner/planning.ts';
import { slotsProvided } from '../../planner/slots.ts';
import type { Session } from '../../session/session.ts';
import type { Expression, Placeholder } from '../../tree/expression.ts';
import type { PlanCounters } from '../plan-counter.ts';
import { CodeList, Member } from './code-list.ts';

/** A frame with this many variables takes no more expressions, since each variable takes room on the stack. */
const CROWDED_FROM = 2000;

/** A JavaScript function within the source. Its variables are its own, so its loops keep them in registers. */
class Frame {
  readonly variables = new Set<string>();
  waits = false;

  get declarations(): string {
    return this.variables.size === 0 ? '' : `var ${[...this.variables].join(',')};\n`;
  }
}

export interface CodeOptions {
  /** Whether the function runs once for a whole statement, so that what depends on no row is worth keeping. */
  readonly perStatement: boolean;
  /** For EXPLAIN ANALYZE: gets a counter for each operator. */
  readonly counters?: PlanCounters | undefined;
}

export class Code {
  readonly session: Session;
  readonly catalog: Catalog;
  /** Expressions whose value is in a variable already. */
  readonly known = new Map<Expression, string>();
  /** The variables in which a join is to keep its stored rows and the position of the current one. */
  readonly storedRows = new Map<Plan, { readonly rows: string; readonly at: string }>();
  readonly placeholders = new Map<Placeholder['role'], string>();
  private readonly constants = new Map<unknown, string>();
  private readonly slotsRead = new Set<number>();
  private readonly root = new Frame();
  private frame = this.root;
  private nameCount = 0;
  private prologue = '';
  /** Set while the code of a list's member is generated. */
  private member: Member | undefined = undefined;
  private memberStateLength = 0;
  /** The values that members want computed before anything else. */
  private startList: CodeList | undefined = undefined;

  constructor(
    readonly planning: Planning,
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

  /**
   * The name under which the code can use a value. V8 shares what it learns between functions with the same source, so
   * a `variety`, such as a function's OID, keeps the code for different functions apart.
   */
  constant(value: unknown, variety = 0): string {
    if (value === null || value === undefined || typeof value === 'boolean') return String(value);
    if (Object.is(value, -0)) return '(-0)';
    if (this.member) return this.member.constant(value);
    const name = this.constants.get(value) ?? `k${this.constants.size}_${variety}`;
    this.constants.set(value, name);
    return name;
  }

  /** A position that tusklet made, such as that of a parameter. */
  position(value: number): string {
    return this.member?.constant(value) ?? String(value);
  }

  /** A new variable of the current function. */
  variable(prefix = 't'): string {
    return this.declare(this.name(prefix), this.frame);
  }

  /** A new variable that lasts for the whole run. It starts undefined. */
  lastingVariable(): string {
    return this.member ? this.memberStateAt(this.growMemberState()) : this.declare(this.name('m'), this.root);
  }

  name(prefix: string): string {
    return this.member?.name(prefix) ?? `${prefix}_${++this.nameCount}`;
  }

  read(slot: number): string {
    this.slotsRead.add(slot);
    return `s${slot}`;
  }

  isRead(slot: number): boolean {
    return this.slotsRead.has(slot);
  }

  /** The name to assign a slot under. */
  target(slot: number): string {
    this.member?.setsSlot(`s${slot}`);
    return this.declare(`s${slot}`, this.frame);
  }

  /** Sets a slot, if anything reads it. */
  set(slot: number, value: () => string): string {
    return this.isRead(slot) ? `${this.target(slot)}=${value()};` : '';
  }

  /** The slots of a plan that are read above it, and so must be kept when its rows are stored. */
  liveSlots(plan: Plan): number[] {
    return [...slotsProvided(plan)].filter((slot) => this.isRead(slot));
  }

  /** Sets slots from an array, starting at `offset`, which is code. */
  restore(slots: readonly number[], array: string, offset: number | string = 0): string {
    const at = (i: number): string | number => (typeof offset === 'number' ? offset + i : `${offset}+${i}`);
    return slots.map((slot, i) => this.set(slot, () => `${array}[${at(i)}]`)).join('');
  }

  /** Calls something that can wait. */
  wait(task: string): string {
    this.frame.waits = true;
    return `(yield* ${task})`;
  }

  /** Passes on a wait that an iterator gave. */
  pass(wait: string): string {
    this.frame.waits = true;
    return `yield ${wait};`;
  }

  /** Accounts for rows handled, and lets other sessions run now and then. */
  spend(rows = '1'): string {
    const pausing = this.wait(`${this.constant(pause)}()`);
    return `if((${this.constant(meter)}.fuel-=${rows})<0&&${this.constant(isPauseDue)}())${pausing};`;
  }

  /**
   * Runs the body for each `position` below `length`. The rows are paid for in runs, so that the inner loop has no
   * `yield` of its own. A run ends early when the body has used up the fuel.
   */
  countedLoop(position: string, length: string, body: string): string {
    const end = this.variable();
    const fuel = `${this.constant(meter)}.fuel`;
    return `for(${position}=0;${position}<${length};){${this.spend()}
${end}=${position}+${fuel}+1;if(${end}>${length})${end}=${length};${fuel}-=${end}-${position}-1;
do{${body}}while(++${position}<${end}&&${fuel}>=0);}\n`;
  }

  /** Adds values to a list that can have an entry for each row. */
  append(list: string, values: readonly string[]): string {
    return `${this.constant(checkListGrowth)}(${list}.push(${values}),${values.length});`;
  }

  /** An expression that runs statements, which end with `return`. */
  block(statements: () => string): string {
    const { source, waits } = this.inFrame(statements);
    return waits ? this.wait(`function*(){${source}}()`) : `(()=>{${source}})()`;
  }

  /** An expression for an iterator. The statements yield each row as an array, among their waits. */
  iterator(statements: () => string): string {
    return `(function*(){${this.inFrame(statements).source}})()`;
  }

  /** A list with a member for each item. `statements` may `return` and `yield` for the current function. */
  list<T>(items: readonly T[], statements: (item: T) => string): CodeList {
    const list = new CodeList((this.member?.depth ?? 0) + 1);
    for (const item of items) this.addMember(list, () => statements(item));
    this.frame.waits ||= list.waits;
    return list;
  }

  /** A loop that runs the statements of each item in turn. */
  each<T>(items: readonly T[], statements: (item: T) => string): string {
    return this.loopOver(this.list(items, statements));
  }

  /** An expression that is computed once, and again whenever one of the slots has changed. */
  memo(slots: readonly number[], value: string): string {
    const kept = this.lastingVariable();
    const seen = slots.map((slot) => [this.lastingVariable(), this.read(slot)] as const);
    const isCurrent = [`${kept}!==undefined`, ...seen.map(([before, now]) => `${before}===${now}`)].join('&&');
    return `(${isCurrent}?${kept}:(${seen.map(([before, now]) => `${before}=${now},`).join('')}${kept}=${value}))`;
  }

  /** A variable for a value that is computed before anything else. */
  atStart(value: () => string): string {
    if (this.member) return this.atStartOfMember(value);
    const outer = this.frame;
    const name = this.lastingVariable();
    this.frame = this.root;
    const computed = value();
    this.frame = outer;
    this.prologue += `${name}=${computed};`;
    return name;
  }

  /** Makes the function. It is a generator if it waits, or if `generator` asks for that. */
  finish<F>(parameters: string, statements: string, generator: boolean): F {
    const prologue = this.prologue + this.prologueOfMembers();
    const names = [...this.constants.values()];
    const loading = names.length === 0 ? '' : `const ${names.map((name, i) => `${name}=k[${i}]`).join(',')};\n`;
    const star = generator || this.root.waits ? '*' : '';
    const source = `'use strict';${loading}return function${star}(${parameters}){\n${this.root.declarations}${prologue}${statements}\n}`;
    if (this.session.settings.isOn('tusklet.print_code')) this.session.notice({ severity: 'INFO', message: source });
    return new Function('k', source)([...this.constants.keys()]) as F;
  }

  private addMember(list: CodeList, statements: () => string): void {
    const outer = this.member;
    const member = new Member(list.depth);
    this.member = member;
    const { source, waits } = this.inFrame(statements);
    this.member = outer;

    list.add(member, source);
    list.waits ||= waits;
  }

  /** An expression that is compiled by itself, such as an index key, is evaluated without a pause. */
  private loopOver(list: CodeList): string {
    const members = this.constant(list.members);
    const position = this.variable('i');
    const spend = this.options.perStatement ? this.spend() : '';
    return `for(${position}=0;${position}<${members}.length;${position}++){${spend}${list.run(`${members}[${position}]`)}}\n`;
  }

  private growMemberState(): number {
    this.declare('m', this.root);
    return this.memberStateLength++;
  }

  private memberStateAt(position: number): string {
    return `m[${this.position(position)}]`;
  }

  private atStartOfMember(value: () => string): string {
    const position = this.growMemberState();
    this.startList ??= new CodeList(1);
    this.addMember(this.startList, () => `${this.memberStateAt(position)}=${value()};`);
    return this.memberStateAt(position);
  }

  private prologueOfMembers(): string {
    if (this.memberStateLength === 0) return '';
    const create = `m=new Array(${this.constant(this.memberStateLength)});`;
    if (!this.startList) return create;

    this.root.waits ||= this.startList.waits;
    return create + this.loopOver(this.startList);
  }

  private declare(name: string, frame: Frame): string {
    frame.variables.add(name);
    return name;
  }

  private inFrame(statements: () => string): { source: string; waits: boolean } {
    const outer = this.frame;
    const frame = new Frame();
    this.frame = frame;
    const source = statements();
    this.frame = outer;
    return { source: `\n${frame.declarations}${source}`, waits: frame.waits };
  }
}

export function when(condition: string | undefined, body: string): string {
  return condition === undefined ? body : `if(${condition}){${body}}\n`;
}

export function array(items: readonly string[]): string {
  return `[${items.join(',')}]`;
}
