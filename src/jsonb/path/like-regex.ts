/** The predicate `like_regex`: its flags, and how they map to the options of a regular expression. */
import { compileRegex } from '../../regex/regex.ts';
import { DEFAULT_OPTIONS } from '../../regex/syntax.ts';
import { SqlError } from '../../runtime/sql-error.ts';
import { runWithoutWaiting } from '../../runtime/task.ts';

const FLAGS = [...'ismxq'];

/** Checks the flags of `like_regex`, and puts them in the order in which they print. */
export function normalizeFlags(written: string): string {
  const unknown = [...written].find((flag) => !FLAGS.includes(flag));
  if (unknown !== undefined) {
    throw new SqlError('syntax_error', 'invalid input syntax for type jsonpath', {
      detail: `Unrecognized flag character "${unknown}" in LIKE_REGEX predicate.`,
    });
  }
  if (written.includes('x') && !written.includes('q')) {
    throw new SqlError('feature_not_supported', 'XQuery "x" flag (expanded regular expressions) is not implemented');
  }
  return FLAGS.filter((flag) => written.includes(flag)).join('');
}

export function compileLikeRegex(pattern: string, flags: string): (text: string) => boolean {
  const isLiteral = flags.includes('q');
  const regex = compileRegex(
    pattern,
    {
      ...DEFAULT_OPTIONS,
      flavor: isLiteral ? 'literal' : 'advanced',
      ignoreCase: flags.includes('i'),
      newlineStops: !isLiteral && !flags.includes('s'),
      newlineAnchors: !isLiteral && flags.includes('m'),
    },
    'libc',
  );
  return (text) => runWithoutWaiting(regex.test(text));
}
