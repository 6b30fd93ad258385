/** The `~` operators, the `regexp_*` functions, and `substring` with a pattern. */

import { compileRegex, type Regex } from '../../../regex/regex.ts';
import { DEFAULT_OPTIONS, OPTION_LETTERS, type RegexOptions } from '../../../regex/syntax.ts';
import { present, SqlError } from '../../../runtime/sql-error.ts';
import { type Task, Wait } from '../../../runtime/task.ts';
import { checkGrowth } from '../../../types/array/dimensions.ts';
import { characterRules } from '../../../types/collation.ts';
import { similarToRegex } from '../../../types/like.ts';
import { TextBuilder } from '../../../types/long-texts.ts';
import { characterCount, characterOffset, characterWidth } from '../../../types/text.ts';
import { SqlArray } from '../../../types/value.ts';
import {
  type ArgumentName,
  type Builtin,
  type Callable,
  type CallSite,
  type TypeName,
  waitingFor,
} from '../builtin.ts';
import { deterministic } from './collated.ts';
import { concatenate } from './editing.ts';

/** The start and end offsets of a match and then of each group. A group that did not match starts at -1. */
type Spans = readonly number[];
type Compiler = (pattern: string, flags: string) => Regex;

function invalidOption(option: string, hint?: string): SqlError {
  return new SqlError('invalid_parameter_value', `invalid regular expression option: "${option}"`, { hint });
}

function parseFlags(flags: string): RegexOptions {
  let options = DEFAULT_OPTIONS;
  for (const letter of flags.replaceAll('g', '')) {
    // As a flag, unlike in `(?e)`, `e` gives PostgreSQL's basic syntax.
    const change = OPTION_LETTERS[letter === 'e' ? 'b' : letter];
    if (change === undefined) throw invalidOption(letter);
    options = { ...options, ...change };
  }
  return options;
}

/** Compiles a pattern only when it differs from the previous row's, so a constant is compiled once. */
const compilerFor: (call: CallSite) => Compiler = deterministic(
  'regular expression',
  'regular expressions',
  (collation) => {
    const rules = characterRules(collation);
    let last: { readonly pattern: string; readonly flags: string; readonly regex: Regex } | undefined;
    return (pattern: string, flags: string) => {
      if (last?.pattern !== pattern || last.flags !== flags) {
        last = { pattern, flags, regex: compileRegex(pattern, parseFlags(flags), rules) };
      }
      return last.regex;
    };
  },
);

function refuseGlobal(name: string, flags: string, hint?: string): string {
  if (!flags.includes('g')) return flags;
  parseFlags(flags);
  throw new SqlError('invalid_parameter_value', `${name}() does not support the "global" option`, { hint });
}

function checkParameter(name: string, value: number, least: number, greatest = Infinity): void {
  if (value >= least && value <= greatest) return;
  throw new SqlError('invalid_parameter_value', `invalid value for parameter "${name}": ${value}`);
}

/** The offset for a `start` parameter. Beyond the end of the text not even an empty match is found. */
function startOffset(text: string, start: number): number {
  if (start === 1) return 0;
  return start - 1 > characterCount(text) ? text.length + 1 : characterOffset(text, start - 1);
}

/** Where the search goes on after a match. An empty match would be found again, so it skips a character. */
function resumption(text: string, [start = 0, end = 0]: Spans): number {
  return start === end ? end + characterWidth(text, end) : end;
}

function captured(text: string, spans: Spans, group: number): string | null {
  const start = spans[2 * group] ?? -1;
  return start < 0 ? null : text.slice(start, spans[2 * group + 1]);
}

/** The groups, or the whole match if the pattern has none. */
function groupsOf(regex: Regex, text: string, spans: Spans): SqlArray<string> {
  const groups = [captured(text, spans, Math.min(regex.groupCount, 1))];
  for (let group = 2; group <= regex.groupCount; group++) groups.push(captured(text, spans, group));
  return SqlArray.of(groups);
}

function* firstGroup(regex: Regex, text: string): Task<string | null> {
  const spans = yield* regex.search(text, true).next(0);
  return spans ? captured(text, spans, Math.min(regex.groupCount, 1)) : null;
}

function* match(compile: Compiler, text: string, pattern: string, flags = ''): Task<SqlArray<string> | null> {
  const regex = compile(pattern, refuseGlobal('regexp_match', flags, 'Use the regexp_matches function instead.'));
  const spans = yield* regex.search(text, true).next(0);
  return spans ? groupsOf(regex, text, spans) : null;
}

function* matches(compile: Compiler, text: string, pattern: string, flags = ''): Generator<SqlArray<string> | Wait> {
  const regex = compile(pattern, flags);
  const search = regex.search(text, true);
  for (let spans = yield* search.next(0); spans; spans = yield* search.next(resumption(text, spans))) {
    yield groupsOf(regex, text, spans);
    if (!flags.includes('g')) return;
  }
}

function* count(compile: Compiler, text: string, pattern: string, start = 1, flags = ''): Task<number> {
  checkParameter('start', start, 1);
  const search = compile(pattern, refuseGlobal('regexp_count', flags)).search(text, false);
  let total = 0;
  let spans = yield* search.next(startOffset(text, start));
  while (spans) {
    total++;
    spans = yield* search.next(resumption(text, spans));
  }
  return total;
}

/** The span of a group in the nth match. In a pattern without groups, group 1 is the whole match. */
function* nthSpan(regex: Regex, text: string, start: number, n: number, group: number): Task<Spans | undefined> {
  const search = regex.search(text, group > 0);
  let spans = yield* search.next(startOffset(text, start));
  for (let number = 1; spans && number < n; number++) spans = yield* search.next(resumption(text, spans));
  if (!spans) return undefined;

  const index = group === 1 && regex.groupCount === 0 ? 0 : 2 * group;
  const hasMatched = (spans[index] ?? -1) >= 0;
  return hasMatched ? spans.slice(index, index + 2) : undefined;
}

function* position(
  compile: Compiler,
  text: string,
  pattern: string,
  start = 1,
  n = 1,
  endOption = 0,
  flags = '',
  group = 0,
): Task<number> {
  checkParameter('start', start, 1);
  checkParameter('n', n, 1);
  checkParameter('endoption', endOption, 0, 1);
  checkParameter('subexpr', group, 0);
  const span = yield* nthSpan(compile(pattern, refuseGlobal('regexp_instr', flags)), text, start, n, group);
  return span ? characterCount(text, span[endOption]) + 1 : 0;
}

function* substring(
  compile: Compiler,
  text: string,
  pattern: string,
  start = 1,
  n = 1,
  flags = '',
  group = 0,
): Task<string | null> {
  checkParameter('start', start, 1);
  checkParameter('n', n, 1);
  checkParameter('subexpr', group, 0);
  const span = yield* nthSpan(compile(pattern, refuseGlobal('regexp_substr', flags)), text, start, n, group);
  return span ? captured(text, span, 0) : null;
}

/**
 * The characters that may follow a backslash in a replacement. The position of each is the group that it inserts.
 */
const REPLACEMENT_ESCAPES = '&123456789\\';
const ESCAPED_BACKSLASH = REPLACEMENT_ESCAPES.indexOf('\\');

/** Fills in the references of a replacement: `\&` is the whole match, and `\1` to `\9` are the groups. */
function expand(replacement: string, text: string, spans: Spans): string {
  let result = '';
  let copied = 0;
  for (let offset = replacement.indexOf('\\'); offset >= 0; offset = replacement.indexOf('\\', offset + 2)) {
    const group = REPLACEMENT_ESCAPES.indexOf(replacement[offset + 1] ?? ' ');
    if (group < 0) continue;
    const inserted = group === ESCAPED_BACKSLASH ? '\\' : (captured(text, spans, group) ?? '');
    result = concatenate(result + replacement.slice(copied, offset), inserted);
    copied = offset + 2;
  }
  return result + replacement.slice(copied);
}

/** Replaces the nth match, or all of them if `n` is 0. */
function* replace(
  compile: Compiler,
  text: string,
  pattern: string,
  replacement: string,
  start = 1,
  n = 1,
  flags = '',
): Task<string> {
  checkParameter('start', start, 1);
  checkParameter('n', n, 0);

  const search = compile(pattern, flags).search(text, replacement.includes('\\'));
  const result = new TextBuilder();
  let copied = 0;
  let spans = yield* search.next(startOffset(text, start));
  for (let number = 1; spans; number++) {
    if (number >= n) {
      result.add(text.slice(copied, spans[0]));
      result.add(expand(replacement, text, spans));
      copied = present(spans[1]);
    }
    spans = number === n ? undefined : yield* search.next(resumption(text, spans));
  }
  return concatenate(result.text(), text.slice(copied));
}

function replaceByFlags(
  compile: Compiler,
  text: string,
  pattern: string,
  replacement: string,
  flags: string,
): Task<string> {
  if (/^\d/.test(flags)) {
    const hint =
      'If you meant to use regexp_replace() with a start parameter, cast the fourth argument to integer explicitly.';
    throw invalidOption(flags, hint);
  }
  return replace(compile, text, pattern, replacement, 1, flags.includes('g') ? 0 : 1, flags);
}

/** An empty match splits neither at the ends of the text nor right after another match. */
function* split(regex: Regex, text: string): Generator<string | Wait> {
  const search = regex.search(text, false);
  let from = 0;
  for (let spans = yield* search.next(0); spans; spans = yield* search.next(resumption(text, spans))) {
    const [start = 0, end = 0] = spans;
    if (start >= text.length || end <= from) continue;
    yield text.slice(from, start);
    from = end;
  }
  yield text.slice(from);
}

function* splitToArray(compile: Compiler, text: string, pattern: string, flags = ''): Task<SqlArray<string>> {
  const fields: string[] = [];
  for (const field of split(compile(pattern, refuseGlobal('regexp_split_to_array', flags)), text)) {
    if (field instanceof Wait) yield field;
    else checkGrowth(fields.push(field));
  }
  return SqlArray.of(fields);
}

function splitToTable(compile: Compiler, text: string, pattern: string, flags = ''): Iterable<string | Wait> {
  return split(compile(pattern, refuseGlobal('regexp_split_to_table', flags)), text);
}

function like(compile: Compiler, text: string, pattern: string, flags = ''): Task<boolean> {
  return compile(pattern, refuseGlobal('regexp_like', flags)).test(text);
}

/** Declares an entry for each number of optional arguments. All entries take the text and the pattern first. */
function overloads(
  name: string,
  required: readonly ArgumentName[],
  optional: readonly ArgumentName[],
  result: TypeName,
  implementation: (compile: Compiler, ...values: never[]) => unknown,
  kind: Builtin['kind'] = 'waiting',
): Builtin[] {
  return Array.from({ length: optional.length + 1 }, (_, given) => ({
    name,
    arguments: ['text', 'text', ...required, ...optional.slice(0, given)],
    result,
    kind,
    bind(call: CallSite): Callable {
      const compile = compilerFor(call);
      return (...values) => {
        // The call context must not be taken for an optional argument.
        values.pop();
        return implementation(compile, ...values);
      };
    },
  }));
}

function operator(name: string, type: 'text' | 'name' | 'bpchar', flags: string, negated: boolean): Builtin {
  return waitingFor(name, [type, 'text'], 'bool', (call) => {
    const compile = compilerFor(call);
    return (text, pattern) => compile(pattern, flags).test(text, negated);
  });
}

export function regexFunctions(): Builtin[] {
  return [
    ...(['text', 'name', 'bpchar'] as const).flatMap((type) => [
      operator(`${type}regexeq`, type, '', false),
      operator(`${type}regexne`, type, '', true),
      operator(`${type}icregexeq`, type, 'i', false),
      operator(`${type}icregexne`, type, 'i', true),
    ]),
    waitingFor('substring', ['text', 'text'], 'text', (call) => {
      const compile = compilerFor(call);
      return (text, pattern) => firstGroup(compile(pattern, ''), text);
    }),
    waitingFor('substring', ['text', 'text', 'text'], 'text', (call) => {
      const compile = compilerFor(call);
      return (text, pattern, escapeCharacter) =>
        firstGroup(compile(similarToRegex(pattern, escapeCharacter), ''), text);
    }),

    ...overloads('regexp_like', [], ['text'], 'bool', like),
    ...overloads('regexp_match', [], ['text'], 'text[]', match),
    ...overloads('regexp_matches', [], ['text'], 'text[]', matches, 'set'),
    ...overloads('regexp_count', [], ['int4', 'text'], 'int4', count),
    ...overloads('regexp_instr', [], ['int4', 'int4', 'int4', 'text', 'int4'], 'int4', position),
    ...overloads('regexp_substr', [], ['int4', 'int4', 'text', 'int4'], 'text', substring),
    ...overloads('regexp_replace', ['text'], ['int4', 'int4', 'text'], 'text', replace),
    ...overloads('regexp_replace', ['text', 'text'], [], 'text', replaceByFlags),
    ...overloads('regexp_split_to_array', [], ['text'], 'text[]', splitToArray),
    ...overloads('regexp_split_to_table', [], ['text'], 'text', splitToTable, 'set'),
  ];
}
