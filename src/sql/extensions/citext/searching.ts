/** The string functions that ignore case when they are given `citext`. Each calls the built-in one of its name. */

/**
 * Puts `i` before the caller's flags. Of two flags the later one wins, so the caller's `c` makes case count again.
 */
const flags = (position: number): string => `'i' || $${position}`;
/** The second argument as a regular expression that matches just that text. */
const LITERAL = `'***=' || $2::text`;

const REGULAR_EXPRESSION_FUNCTIONS = {
  regexp_match: 'text[]',
  regexp_matches: 'SETOF text[]',
  regexp_split_to_array: 'text[]',
  regexp_split_to_table: 'SETOF text',
};

function define(signature: string, result: string, value: string): string {
  return `CREATE FUNCTION ${signature} RETURNS ${result} LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE AS $$SELECT ${value}$$;`;
}

export function searchingScript(): string {
  const named = 'string citext, pattern citext';
  const texts = '$1::text, $2::text';
  return [
    ...Object.entries(REGULAR_EXPRESSION_FUNCTIONS).flatMap(([name, result]) => [
      define(`${name}(${named})`, result, `${name}(${texts}, 'i')`),
      define(`${name}(${named}, flags text)`, result, `${name}(${texts}, ${flags(3)})`),
    ]),
    define(`regexp_replace(${named}, replacement text)`, 'text', `regexp_replace(${texts}, $3, 'i')`),
    define(
      `regexp_replace(${named}, replacement text, flags text)`,
      'text',
      `regexp_replace(${texts}, $3, ${flags(4)})`,
    ),
    define('strpos(citext, citext)', 'integer', 'strpos(lower($1::text), lower($2::text))'),
    define('replace(citext, citext, citext)', 'text', `regexp_replace($1::text, ${LITERAL}, $3::text, 'gi')`),
    define('split_part(citext, citext, integer)', 'text', `(regexp_split_to_array($1::text, ${LITERAL}, 'i'))[$3]`),
    define(
      'translate(citext, citext, text)',
      'text',
      'translate(translate($1::text, lower($2::text), $3), upper($2::text), $3)',
    ),
  ].join('\n');
}
