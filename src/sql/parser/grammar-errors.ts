/**
 * Gives an error of the grammar its SQLSTATE and hint. The library reports only the message, so that is what is
 * matched.
 */
import type { Condition } from '../../runtime/sqlstates.ts';

interface Classification {
  readonly condition: Condition;
  readonly hint?: string;
  readonly detail?: string;
}

/** The first pattern that matches decides. Any other message is a plain syntax error. */
const CLASSIFICATIONS: readonly (readonly [RegExp, Classification])[] = [
  [/^frame (start|end|starting) /, { condition: 'windowing_error' }],
  [/^invalid byte sequence/, { condition: 'character_not_in_repertoire' }],
  [
    /^invalid Unicode escape$/,
    { condition: 'invalid_escape_sequence', hint: 'Unicode escapes must be \\uXXXX or \\UXXXXXXXX.' },
  ],
  [
    /^precision for type float|^unrecognized (partitioning strategy|JSON encoding)/,
    { condition: 'invalid_parameter_value' },
  ],
  [/^column number must be in range/, { condition: 'invalid_parameter_value' }],
  [/^role name ".*" is reserved|cannot be used as a role name/, { condition: 'reserved_name' }],
  [/^(modulus|remainder) for hash partition provided more than once/, { condition: 'duplicate_object' }],
  [
    /^unrecognized row security option/,
    { condition: 'syntax_error', hint: 'Only PERMISSIVE or RESTRICTIVE policies are supported currently.' },
  ],
  [/^duplicate trigger events/, { condition: 'syntax_error' }],
  [/^memory exhausted|^stack depth limit/, { condition: 'statement_too_complex' }],
  [/^LIMIT #,# syntax is not supported/, { condition: 'syntax_error', hint: 'Use separate LIMIT and OFFSET clauses.' }],
  [
    /^missing argument/,
    { condition: 'syntax_error', hint: 'Use NONE to denote the missing argument of a unary operator.' },
  ],
  [/not (yet )?(implemented|supported)|no longer supported/, { condition: 'feature_not_supported' }],
  [/^only string constants are supported/, { condition: 'feature_not_supported' }],
  [/constraints cannot be (marked|altered)/, { condition: 'feature_not_supported' }],
  [/cannot have output arguments/, { condition: 'feature_not_supported' }],
  [/only (implemented|supported) for/, { condition: 'feature_not_supported' }],
  [/^current database cannot be changed/, { condition: 'feature_not_supported' }],
  [/IF NOT EXISTS cannot include/, { condition: 'feature_not_supported' }],
  [/must have one direct VARIADIC/, { condition: 'feature_not_supported' }],
];

export function conditionOfGrammarError(message: string, routine: string): Classification {
  if (routine === 'str_udeescape' && message === 'invalid Unicode escape') {
    return { condition: 'syntax_error', hint: 'Unicode escapes must be \\XXXX or \\+XXXXXX.' };
  }
  if (message.startsWith('syntax error')) return { condition: 'syntax_error' };

  const known = CLASSIFICATIONS.find(([pattern]) => pattern.test(message));
  return known?.[1] ?? { condition: 'syntax_error' };
}
