/** Turns finished source into a function, and prints it if `tusklet.print_code` is on. */
import type { Session } from '../../session/session.ts';
import { type Js, js, lines } from './fragments.ts';

const INDENT = '  ';
/** Deeper code is printed at this level, so that the output stays in proportion to the source. */
const MAX_LEVEL = 40;
const CONSTANT_DECLARATION = /^const \w+ = constants\[(\d+)\];$/gm;

/** `definition` is a function expression. It can use each of the constants under the name that the map gives it. */
export function compileSource<F>(session: Session, definition: Js, constants: ReadonlyMap<unknown, Js>): F {
  const values = [...constants.keys()];
  const declarations = [...constants.values()].map((name, position) => js`const ${name} = constants[${position}];`);
  const source = js`
    'use strict';
    ${lines(declarations)}
    return ${definition};`;

  if (session.settings.isOn('tusklet.print_code')) {
    session.notice({ severity: 'INFO', message: withFunctionNames(indented(source), values) });
  }
  return new Function('constants', source)(values) as F;
}

/**
 * Indents each line one level deeper than the line that opened the innermost bracket around it, and drops empty lines.
 * Every bracket counts, because the source has neither comments nor strings with brackets.
 */
function indented(source: Js): string {
  const levelsOfOpenBrackets: number[] = [];
  const printed: string[] = [];

  for (const untrimmed of source.split('\n')) {
    const line = untrimmed.trim();
    if (line === '') continue;

    const outerLevel = levelsOfOpenBrackets.at(-1) ?? -1;
    const level = /^[)\]}]/.test(line) ? outerLevel : outerLevel + 1;
    printed.push(INDENT.repeat(Math.min(level, MAX_LEVEL)) + line);

    for (const character of line) {
      if ('([{'.includes(character)) levelsOfOpenBrackets.push(level);
      else if (')]}'.includes(character)) levelsOfOpenBrackets.pop();
    }
  }
  return printed.join('\n');
}

/** Adds a comment to the declaration of each constant that is one of tusklet's named functions or classes. */
function withFunctionNames(printed: string, values: readonly unknown[]): string {
  return printed.replace(CONSTANT_DECLARATION, (declaration, position) => {
    const value = values[Number(position)];
    const isUnclear = typeof value === 'function' && !declaration.includes(value.name);
    return isUnclear ? `${declaration} // ${value.name}` : declaration;
  });
}
