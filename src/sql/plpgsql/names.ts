/** The variables and labels that can be seen at one place in a body. */
import type { Variable } from './tree.ts';

export interface Label {
  /** Undefined for a block or a loop that has none. */
  readonly name: string | undefined;
  readonly isLoop: boolean;
  /** Above 0, and unique in the body. */
  readonly id: number;
}

/** A list from the latest declaration back. A label begins each level. */
export type Names =
  | { readonly label: Label; readonly outer: Names | undefined }
  | { readonly label?: undefined; readonly name: string; readonly variable: Variable; readonly outer: Names };

export interface Found {
  readonly variable: Variable;
  /** How many parts of the name it took: 2 if the first is a label. */
  readonly used: number;
}

/** A variable that has no fields is passed over if more parts follow its name. */
export function findVariable(
  names: Names,
  [first, second, third]: readonly string[],
  local = false,
): Found | undefined {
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
