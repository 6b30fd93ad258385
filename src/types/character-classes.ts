/** The POSIX character classes, as each kind of collation defines them. */
import type { CharacterRules } from './collation.ts';

type Definitions = Readonly<
  Record<'alpha' | 'digit' | 'upper' | 'lower' | 'space' | 'punct' | 'graph' | 'print', string>
>;

const BUILTIN: Definitions = {
  alpha: '\\p{Alphabetic}',
  digit: '[0-9]',
  upper: '\\p{Uppercase}',
  lower: '\\p{Lowercase}',
  space: '\\p{White_Space}',
  punct: '(?!\\p{Alphabetic})[\\p{P}\\p{S}]',
  graph: '[^\\p{Cc}\\p{Cn}\\p{White_Space}]',
  print: '[^\\p{Cc}\\p{Cn}\\u2028\\u2029]',
};

const LIBC_SPACES = '\\t-\\r \\u1680\\u2000-\\u2006\\u2008-\\u200a\\u2028\\u2029\\u205f\\u3000';

const DEFINITIONS: Readonly<Record<CharacterRules, Definitions>> = {
  ascii: {
    alpha: '[A-Za-z]',
    digit: '[0-9]',
    upper: '[A-Z]',
    lower: '[a-z]',
    space: '[\\t-\\r ]',
    punct: '[!-/:-@[-`{-~]',
    graph: '[!-~]',
    print: '[ -~]',
  },
  libc: {
    ...BUILTIN,
    alpha: '(?![0-9])[\\p{Alphabetic}\\p{Nd}]',
    upper: '[\\p{Uppercase}\\p{Lt}]',
    lower: '[\\p{Lowercase}ǅǈǋǲ]',
    space: `[${LIBC_SPACES}]`,
    punct: `[^\\p{Cc}\\p{Cn}\\p{Alphabetic}\\p{Nd}${LIBC_SPACES}]`,
    graph: `[^\\p{Cc}\\p{Cn}${LIBC_SPACES}]`,
  },
  builtin: BUILTIN,
  full: { ...BUILTIN, digit: '\\p{Nd}', punct: '\\p{P}' },
  icu: {
    alpha: '\\p{L}',
    digit: '\\p{Nd}',
    upper: '\\p{Lu}',
    lower: '\\p{Ll}',
    space: '[\\p{White_Space}\\x1c-\\x1f]',
    punct: '\\p{P}',
    graph: '[^\\p{Cc}\\p{Cf}\\p{Cn}\\p{Z}]',
    print: '\\P{C}',
  },
};

const classesByRules: Partial<Record<CharacterRules, Map<string, RegExp>>> = {};

function definition(name: string, rules: CharacterRules): string | undefined {
  const own = DEFINITIONS[rules];
  const all = {
    ...own,
    alnum: `${own.alpha}|${own.digit}`,
    word: `${own.alpha}|${own.digit}|_`,
    ascii: '[\\0-\\x7f]',
    blank: '[ \\t]',
    cntrl: '\\p{Cc}',
    xdigit: '[0-9A-Fa-f]',
  };
  return new Map(Object.entries(all)).get(name);
}

/** A test for single characters, or undefined if there is no class of that name. */
export function characterClass(name: string, rules: CharacterRules): RegExp | undefined {
  classesByRules[rules] ??= new Map();
  const classes = classesByRules[rules];
  const source = classes.has(name) ? undefined : definition(name, rules);
  if (source !== undefined) classes.set(name, new RegExp(source, 'u'));
  return classes.get(name);
}

export function isWordCharacter(character: string, rules: CharacterRules): boolean {
  return characterClass('word', character < '\x80' ? 'ascii' : rules)?.test(character) === true;
}
