/** Turns finished source into a function, and prints it if `tusklet.print_code` is on. */
import type { Session } from '../../session/session.ts';
import { type Js, js, lines } from './fragments.ts';

const INDENT = '  ';
/** Deeper code is printed at this level, so that the output stays in proportion to the source. */
const MAX_LEVEL = 40;
const CONSTANT_DECLARATION = /^const \w+ = constants\[(\d+)\];$/gm;

/** Larger sources are rare, and seldom come twice. */
const MAX_KEPT_SOURCE_LENGTH = 64_000;
const MAX_KEPT_LENGTH = 4_000_000;

type Factory = (constants: readonly unknown[]) => unknown;

/**
 * The sources that have been compiled. A source names no table and holds no value, so plans of the same shape have the
 * same source, also across tables. They share its bytecode, and what V8 has learned from running it.
 */
export class CompiledSources {
  private recent = new Map<string, Factory>();
  /** When `recent` is full it becomes `earlier`, and the sources that nobody has asked for since then go. */
  private earlier = new Map<string, Factory>();
  private recentLength = 0;

  factoryFor(source: Js): Factory {
    if (source.length > MAX_KEPT_SOURCE_LENGTH) return new Function('constants', source) as Factory;
    const known = this.recent.get(source);
    if (known) return known;

    const factory = this.earlier.get(source) ?? (new Function('constants', source) as Factory);
    this.recentLength += source.length;
    if (this.recentLength > MAX_KEPT_LENGTH / 2) {
      this.earlier = this.recent;
      this.recent = new Map();
      this.recentLength = source.length;
    }
    this.recent.set(source, factory);
    return factory;
  }
}

/** `definition` is a function expression. It can use each of the constants under the name that the map gives it. */
export function compileSource<F>(session: Session, definition: Js, constants: ReadonlyMap<unknown, Js>): F {
  const values = [...constants.keys()];
  const declarations = [...constants.values()].map((name, position) => js`const ${name} = constants[${position}];`);
  // The parentheses make V8 compile the function at once, and so parse it only once.
  const source = js`
    'use strict';
    ${lines(declarations)}
    return (${definition});`;

  if (session.settings.isOn('tusklet.print_code')) {
    session.notice({ severity: 'INFO', message: withFunctionNames(indented(source), values) });
  }
  return session.engine.sources.factoryFor(source)(values) as F;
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
