-- LIKE and SIMILAR TO
SELECT t, p, t LIKE p, t NOT ILIKE p
FROM unnest(ARRAY['', 'ab', 'A😀b', 'a%b', 'abab']) t, unnest(ARRAY['', '%', 'a_b', 'a\%b', '%ab', '%b%a%', '_%_']) p;
SELECT 'a_' LIKE 'a#_' ESCAPE '#', 'a\' LIKE 'a\' ESCAPE '', 'b' LIKE 'a\', '\x00ff'::bytea LIKE '_\377'::bytea;
SELECT 'ab' LIKE 'a\';
SELECT 'a' LIKE 'a' ESCAPE '##';
SELECT 'abc' SIMILAR TO '(a|b)+_', 'a.c' SIMILAR TO '_.%', '%' SIMILAR TO '[%]', similar_to_escape('[^]_]_[[:alpha:]%]%');
SELECT substring('key=value;' SIMILAR '%=#"%#";' ESCAPE '#');
SELECT substring('abc' SIMILAR '#"a#"b#"c' ESCAPE '#');

-- Greediness belongs to the whole expression
SELECT p, regexp_match('ab12cd345', p) FROM unnest(ARRAY[
  'a|ab|ab1', '(.*)(\d+)', '(.*?)(\d+)', '(?:(.*?)(\d+)(.*)){1,1}', '([a-z]+|\d+)*', '([a-z]*\d*)+', '(\w+?)*', '(x)?(a)',
  '(\w{2}){2,3}?', '(?<=\d)([a-z])', '\d(?!\d)', '\m(.)', '(.)\M', '(x*)*'
]) p;
SELECT substring('{"id": 7, "name": "tusk"}' FROM '"name": "([^"]*)"'), substring('abc' FROM 'b.'), substring('b' FROM '(a)?b');
SELECT regexp_matches('abab xx 😀😀', '(\S+)\1', 'g');
SELECT 'aA' ~* '^(a)\1$', 'ab' ~ '(x)?a\1b', 'aaa' ~ '^(a)\1{2}$';

-- Flags and flavours
SELECT flags, regexp_replace(E'a+\nA+', '^a+.?', '<\&>', flags) FROM unnest('{g,gi,gin,gip,giw,gb,gq}'::text[]) flags;
SELECT 'ab' ~ '(?x) a b # comment', 'a.' ~ '***=a.', 'aa' ~ '(?b)\(a\)\1', 'd' ~ '(?e)\d', '-' ~ '[[.hyphen.]]', 'A' ~ '\101\x41?';
SELECT 'a' ~ '(a';
SELECT 'a' ~ 'a{2,1}';
SELECT 'a' ~ 'a**';
SELECT 'a' ~ '[b-a]';
SELECT 'a' ~ '[[:vowel:]]';
SELECT 'a' ~ '\q';
SELECT 'a' ~ '(a\1)';
SELECT 'a' ~ '(?z)a';
SELECT regexp_like('a', 'a', 'z');
SELECT regexp_match('a', 'a', 'g');

-- Positions and repeated matches
SELECT start, regexp_count('a😀a', 'a*', start), regexp_instr('a😀a', 'a', start, 1, 1), regexp_substr('a😀a', '.', start, 2),
  regexp_replace('a😀a', 'a?', '-', start, 0)
FROM generate_series(1, 5) start ORDER BY start;
SELECT regexp_instr('ab12', '([a-z]+)(\d+)', 1, 1, 0, '', 2), regexp_substr('ab12', '([a-z]+)(\d+)', 1, 1, '', 3);
SELECT regexp_count('a', 'a', 0);
SELECT regexp_replace('ab', '(a)(b)', '\2\1\3\\\x\'), regexp_replace('aaa', 'a', 'b', 1, 2);
SELECT regexp_replace('a', 'a', 'b', '1');
SELECT regexp_split_to_array(' a  b ', '\s+'), regexp_split_to_array('a b😀', '\s*'), regexp_split_to_array('', ',');
SELECT * FROM regexp_split_to_table('1a2B3', '[ab]', 'i');
SELECT repeat('a', 20000) ~ '^(a*)*(a|aa)+b';
