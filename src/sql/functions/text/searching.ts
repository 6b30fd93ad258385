/** Functions that look for a piece of text, which under a nondeterministic collation may be spelled another way. */

import { SqlError } from '../../../runtime/sql-error.ts';
import { checkAllocation, checkGrowth } from '../../../types/array/dimensions.ts';
import type { Collation, Ordering } from '../../../types/data-type.ts';
import { TextBuilder } from '../../../types/long-texts.ts';
import { characterCount, characterWidth, equalSpanEnds, textOrdering } from '../../../types/text.ts';
import { SqlArray } from '../../../types/value.ts';
import { type Builtin, type CallSite, scalarFor, setOfFor } from '../builtin.ts';
import { collated, deterministic } from './collated.ts';

/** Finds a piece of text under a collation. The text that is sought is never empty. */
interface Finder {
  /** The offset of the first occurrence at or after `from`, or -1. */
  start(text: string, sought: string, from: number): number;
  /** Where the occurrence that begins at `start` ends. */
  end(text: string, sought: string, start: number): number;
}

const EXACT: Finder = {
  start: (text, sought, from) => text.indexOf(sought, from),
  end: (_text, sought, start) => start + sought.length,
};

/** An occurrence is as long as it can be, so that it takes in trailing accents that the collation ignores. */
function collatedFinder(ordering: Ordering<string>): Finder {
  const end = (text: string, sought: string, start: number): number =>
    equalSpanEnds(text, start, sought, ordering).at(-1) ?? -1;
  return {
    end,
    start(text, sought, from) {
      for (let offset = from; offset < text.length; offset += characterWidth(text, offset)) {
        if (end(text, sought, offset) >= 0) return offset;
      }
      return -1;
    },
  };
}

function searching<F>(bind: (finder: Finder) => F): (call: CallSite) => F | (() => never) {
  return collated('string comparison', (collation) => bind(finderFor(collation)));
}

function finderFor(collation: Collation): Finder {
  return collation.deterministic ? EXACT : collatedFinder(textOrdering(collation));
}

function split(text: string, delimiter: string, finder: Finder): string[] {
  if (delimiter === '') return [text];
  const fields: string[] = [];
  let from = 0;
  for (let start = finder.start(text, delimiter, 0); start >= 0; start = finder.start(text, delimiter, from)) {
    checkGrowth(fields.push(text.slice(from, start)));
    from = finder.end(text, delimiter, start);
  }
  fields.push(text.slice(from));
  return fields;
}

function position(text: string, sought: string, finder: Finder): number {
  const offset = sought === '' ? 0 : finder.start(text, sought, 0);
  return offset < 0 ? 0 : characterCount(text, offset) + 1;
}

function replace(text: string, sought: string, replacement: string, finder: Finder): string {
  if (sought === '') return text;

  const result = new TextBuilder();
  let from = 0;
  for (let start = finder.start(text, sought, 0); start >= 0; start = finder.start(text, sought, from)) {
    result.add(text.slice(from, start));
    result.add(replacement);
    from = finder.end(text, sought, start);
  }
  result.add(text.slice(from));
  return result.text();
}

function splitPart(text: string, delimiter: string, field: number, finder: Finder): string {
  if (field === 0) throw new SqlError('invalid_parameter_value', 'field position must not be zero');
  if (field < 0 || delimiter === '') return split(text, delimiter, finder).at(field < 0 ? field : field - 1) ?? '';

  let from = 0;
  for (let number = 1; ; number++) {
    const start = finder.start(text, delimiter, from);
    if (number === field) return text.slice(from, start < 0 ? text.length : start);
    if (start < 0) return '';
    from = finder.end(text, delimiter, start);
  }
}

type Splitter<Result> = (text: string, delimiter: string | null, nullText?: string | null) => Result;

/** A null delimiter splits between all characters. */
function splitter(collation: Collation): Splitter<(string | null)[]> {
  const finder = finderFor(collation);
  const { compare } = textOrdering(collation);
  return (text, delimiter, nullText) => {
    if (text === '') return [];
    if (delimiter === null) checkAllocation(text.length);
    const fields = delimiter === null ? Array.from(text) : split(text, delimiter, finder);
    return typeof nullText === 'string'
      ? fields.map((field) => (compare(field, nullText) === 0 ? null : field))
      : fields;
  };
}

/** Adapts a splitter to the overloads that have no argument for the text that stands for null. */
function withoutNullText<Result>(
  bind: (call: CallSite) => Splitter<Result>,
): (call: CallSite) => (text: string, delimiter: string | null) => Result {
  return (call) => {
    const run = bind(call);
    return (text, delimiter) => run(text, delimiter);
  };
}

function splittingFunctions(): Builtin[] {
  const rows = collated('string comparison', splitter);
  const array = (call: CallSite): Splitter<SqlArray<string>> => {
    const fields = rows(call);
    return (text, delimiter, nullText) => SqlArray.of(fields(text, delimiter, nullText));
  };
  return [
    scalarFor('string_to_array', ['text', 'text?'], 'text[]', withoutNullText(array)),
    scalarFor('string_to_array', ['text', 'text?', 'text?'], 'text[]', array),
    setOfFor('string_to_table', ['text', 'text?'], 'text', withoutNullText(rows)),
    setOfFor('string_to_table', ['text', 'text?', 'text?'], 'text', rows),
  ];
}

export function searchingFunctions(): Builtin[] {
  const bindPosition = searching((finder) => (text: string, sought: string) => position(text, sought, finder));
  const bindReplace = searching((finder) => {
    return (text: string, sought: string, replacement: string) => replace(text, sought, replacement, finder);
  });
  const bindSplitPart = searching((finder) => {
    return (text: string, delimiter: string, field: number) => splitPart(text, delimiter, field, finder);
  });
  const bindStartsWith = deterministic('string comparison', 'substring searches', () => {
    return (text: string, prefix: string) => text.startsWith(prefix);
  });

  return [
    scalarFor('strpos', ['text', 'text'], 'int4', bindPosition),
    scalarFor('position', ['text', 'text'], 'int4', bindPosition),
    scalarFor('replace', ['text', 'text', 'text'], 'text', bindReplace),
    scalarFor('split_part', ['text', 'text', 'int4'], 'text', bindSplitPart),
    scalarFor('starts_with', ['text', 'text'], 'bool', bindStartsWith),
    ...splittingFunctions(),
  ];
}
