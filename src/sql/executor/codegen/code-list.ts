/**
 * Long lists, such as the arms of a CASE or the branches of a UNION ALL, as data and one loop.
 *
 * V8 cannot compile a function that has a piece of source for each of 50,000 members, and is slow well before that. So
 * the code of a member is generated apart, with its constants in an array of its own and its variables numbered from
 * the start. Members that differ only in their constants then have the same source, their *shape*, which is kept once:
 *
 *     id = 1 OR id = 2 OR name = 'a'      members: [0, 1], [0, 2], [1, 'a']
 *                                         shapes:  case 0: s0===k_1[1]   case 1: s1===k_1[1]
 *
 * All members run in the same variables. So a member must end before the next one starts, and whatever it keeps from
 * one evaluation to the next must be in a `lastingVariable`.
 */

/** Shorter lists run faster when they are written out. */
const LONG_FROM = 100;

export function isLong(list: readonly unknown[]): boolean {
  return list.length >= LONG_FROM;
}

/** The variable that holds the data of the current member. `depth` counts the lists around it, its own included. */
export function memberVariable(depth: number): string {
  return `k_${depth}`;
}

/** The names and constants of the member whose code is being generated. */
export class Member {
  /** The number of its shape, and then its constants. */
  readonly data: unknown[] = [0];
  private nameCount = 0;
  /** The slots that it sets itself, with the names that they get in its shape. */
  private ownSlots: Map<string, string> | undefined = undefined;

  constructor(readonly depth: number) {}

  constant(value: unknown): string {
    return `${memberVariable(this.depth)}[${this.data.push(value) - 1}]`;
  }

  name(prefix: string): string {
    return `${prefix}_${this.depth}_${++this.nameCount}`;
  }

  setsSlot(variable: string): void {
    this.ownSlots ??= new Map();
    if (!this.ownSlots.has(variable)) this.ownSlots.set(variable, this.name('s'));
  }

  /** A slot is read before the code that sets it is generated, so its own slots are renamed only at the end. */
  shapeOf(source: string): string {
    const { ownSlots } = this;
    return ownSlots ? source.replace(/\bs\d+\b/g, (variable) => ownSlots.get(variable) ?? variable) : source;
  }
}

export class CodeList {
  readonly members: unknown[][] = [];
  waits = false;
  private readonly shapes = new Map<string, number>();

  constructor(readonly depth: number) {}

  add(member: Member, source: string): void {
    const shape = member.shapeOf(source);
    const number = this.shapes.get(shape) ?? this.shapes.size;
    this.shapes.set(shape, number);

    member.data[0] = number;
    this.members.push(member.data);
  }

  /** Statements that run one member. `member` is code for its entry in `members`. */
  run(member: string): string {
    const data = memberVariable(this.depth);
    const shapes = [...this.shapes.keys()];
    if (shapes.length === 1) return `var ${data}=${member};${shapes[0]}`;

    const cases = shapes.map((shape, number) => `case ${number}:${shape}break;\n`);
    return `var ${data}=${member};switch(${data}[0]){${cases.join('')}}`;
  }
}
