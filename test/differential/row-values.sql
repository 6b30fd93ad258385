-- Rows as values: null tests, grouping, and rows whose shape is known only when they arrive.
CREATE TYPE pair AS (a int, b text);
CREATE TABLE holder (p pair, place point, label name);
INSERT INTO holder VALUES ((1, 'a'), '(1,2)', 'abc'), ((1, 'a'), NULL, NULL), ((NULL, 'b'), NULL, ''), ((NULL, NULL), NULL, NULL), (NULL, NULL, NULL);

SELECT p, p IS NULL, p IS NOT NULL FROM holder;
SELECT p, count(*) FROM holder GROUP BY p;

CREATE FUNCTION any_row() RETURNS record LANGUAGE sql AS $$ SELECT coalesce(NULL, ROW(1, 'a'::text)) $$;
SELECT * FROM any_row() AS r (a int, b text);
SELECT * FROM unnest(ARRAY[ROW(1, 2)]) AS r (a int);
SELECT * FROM unnest(ARRAY[ROW(1, 2)]) AS r (a int, b text);

-- Points and names can be subscripted.
SELECT place[0], place[1], place[2], label[0], label[70] FROM holder;
UPDATE holder SET place[1] = 9 WHERE place IS NOT NULL RETURNING place;

-- LIKE under a collation that is not deterministic.
CREATE COLLATION any_case (PROVIDER = icu, LOCALE = 'und-u-ks-level2', DETERMINISTIC = false);
SELECT word, word LIKE 'a_c%' COLLATE any_case, word LIKE '%CD' COLLATE any_case FROM unnest(ARRAY['ABCD', 'abc', 'xbcd', '']) word;
