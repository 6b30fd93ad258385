/** Loops over rows that an operator has stored, or that a nested generator yields. */
import type { Code } from './code.ts';
import { type Js, js } from './fragments.ts';

/** Runs statements for each row of an array. `use` is given the row and its position. */
export function eachRow(code: Code, source: Js, use: (row: Js, position: Js) => Js): Js {
  const rows = code.variable('rows');
  const position = code.variable('position');
  const row = code.variable('row');
  return js`
    ${rows} = ${source};
    for (${position} = 0; ${position} < ${rows}.length; ${position}++) {
      ${code.spend()}
      ${row} = ${rows}[${position}];
      ${use(row, position)}
    }`;
}

/** Runs statements for each row that an iterator yields, and passes on the waits between them. */
export function eachYieldedRow(code: Code, iterator: Js, use: (row: Js) => Js): Js {
  const row = code.variable('row');
  return js`
    for (${row} of ${iterator}) {
      if (Array.isArray(${row})) {
        ${use(row)}
      } else {
        ${code.pass(row)}
      }
    }`;
}

/** Makes a `use` for these loops that sets the slots from the row's values and then runs the body. */
export function intoSlots(code: Code, slots: readonly number[], body: Js): (row: Js) => Js {
  return (row) => js`
    ${code.restore(slots, row)}
    ${body}`;
}
