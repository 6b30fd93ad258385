/**
 * Long lists, such as the arms of a CASE or the branches of a UNION ALL, as data and one loop.
 *
 * V8 cannot compile a function that has a piece of source for each of 50,000 members, and is slow well before that. So
 * the code of a member is generated apart, with its constants in an array of its own and its variables numbered from
 * the start. Members that differ only in their constants then have the same source, their *shape*, which is kept once:
 *
 *     id = 1 OR id = 2 OR name = 'a'      members: [0, 1], [0, 2], [1, 'a']
 *                                         shapes:  case 0: slot0 === constants_1[1]
 *                                                  case 1: slot1 === constants_1[1]
 *
 * All members run in the same variables. So a member must end before the next one starts, and whatever it keeps from
 * one evaluation to the next must be in a `lastingVariable`.
 */
import { type Js, js, lines, renamed } from './fragments.ts';

/** Shorter lists run faster when they are written out. */
const LONG_FROM = 100;

const SLOT_VARIABLES = /\bslot\d+\b/g;

export function isLong(list: readonly unknown[]): boolean {
  return list.length >= LONG_FROM;
}

export function slotVariable(slot: number): Js {
  return js`slot${slot}`;
}

/** The variable that holds the data of the current member. `depth` counts the lists around it, its own included. */
function memberVariable(depth: number): Js {
  return js`constants_${depth}`;
}

/** The names and constants of the member whose code is being generated. */
export class Member {
  /** The number of the member's shape, and then its constants. */
  readonly data: unknown[] = [0];
  private nameCount = 0;
  /** The slots that the member sets itself, with the names that they get in its shape. */
  private ownSlots: Map<Js, Js> | undefined = undefined;

  constructor(readonly depth: number) {}

  constant<T>(value: T): Js<T> {
    return js`${memberVariable(this.depth)}[${this.data.push(value) - 1}]`;
  }

  name<T>(stem: Js): Js<T> {
    return js`${stem}_${this.depth}_${++this.nameCount}`;
  }

  setsSlot(variable: Js): void {
    this.ownSlots ??= new Map();
    if (!this.ownSlots.has(variable)) this.ownSlots.set(variable, this.name(js`slot`));
  }

  /** A slot is read before the code that sets it is generated, so a member's slots are renamed only at the end. */
  shapeOf(source: Js): Js {
    return this.ownSlots ? renamed(source, SLOT_VARIABLES, this.ownSlots) : source;
  }
}

export class CodeList {
  readonly members: unknown[][] = [];
  waits = false;
  private readonly shapes = new Map<Js, number>();

  constructor(readonly depth: number) {}

  add(member: Member, source: Js): void {
    const shape = member.shapeOf(source);
    let number = this.shapes.get(shape);
    if (number === undefined) {
      number = this.shapes.size;
      this.shapes.set(shape, number);
    }

    member.data[0] = number;
    this.members.push(member.data);
  }

  /** Statements that run one member. `member` is code for its entry in `members`. */
  run(member: Js): Js {
    const data = memberVariable(this.depth);
    const load = js`var ${data} = ${member};`;
    const shapes = [...this.shapes.keys()];
    if (shapes.length === 1) return lines([load, ...shapes]);

    const cases = shapes.map(
      (shape, number) => js`
        case ${number}: {
          ${shape}
          break;
        }`,
    );
    return js`
      ${load}
      switch (${data}[0]) {
        ${lines(cases)}
      }`;
  }
}
