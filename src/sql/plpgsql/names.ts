/** The variables and labels that can be seen at one place in a body. */

import type { Variable } from './tree.ts';

export interface Label {
  /** The label's name, or undefined for a block or a loop that has none. */
  readonly name: string | undefined;
  readonly isLoop: boolean;
  /** A number above 0 that is unique in the body. */
  readonly id: number;
}

/** A linked list of names, from the latest declaration back to the first. Each block or loop begins with its label. */
export type Names =
  | { readonly label: Label; readonly outer: Names | undefined }
  | { readonly label?: undefined; readonly name: string; readonly variable: Variable; readonly outer: Names };

export interface Found {
  readonly variable: Variable;
  /** How many parts of the dotted name were used to find the variable: 2 if the first is a label, and otherwise 1. */
  readonly used: number;
}

/**
 * Resolves the start of a dotted name. A variable without fields is passed over if more parts follow its name. With
 * `local`, only the innermost block is searched.
 */
export function findVariable(
  names: Names,
  [first, second, third]: readonly string[],
  local = false,
): Found | undefined {
  // A variable of the current block that is named `second`. It is the answer if the block's label is `first`.
  let qualified: Variable | undefined;
  for (let entry: Names | undefined = names; entry; entry = entry.outer) {
    if (entry.label) {
      if (qualified && entry.label.name === first) return { variable: qualified, used: 2 };
      if (local) return undefined;
      qualified = undefined;
      continue;
    }

    const { name, variable } = entry;
    if (name === first && (second === undefined || variable.form !== 'scalar')) return { variable, used: 1 };
    if (name === second && (third === undefined || variable.form !== 'scalar')) qualified ??= variable;
  }
  return undefined;
}

export function findLabel(names: Names, matches: (label: Label) => boolean): Label | undefined {
  for (let entry: Names | undefined = names; entry; entry = entry.outer) {
    if (entry.label && matches(entry.label)) return entry.label;
  }
  return undefined;
}
