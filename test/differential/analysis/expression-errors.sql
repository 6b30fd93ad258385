-- Expressions whose types, shapes or collations do not fit.
CREATE TABLE word (plain text COLLATE "C", posix text COLLATE "POSIX");
INSERT INTO word VALUES ('a', 'B');

SELECT ARRAY[];
SELECT ARRAY[1, now()];
SELECT CASE WHEN true THEN generate_series(1, 2) END;
SELECT coalesce(generate_series(1, 2), 1);
SELECT coalesce('1'::json, '1'::jsonb);
SELECT 1 = ANY (1);
SELECT 1 + ANY (ARRAY[1]);
SELECT (1, 2) = (1, 2, 3);
SELECT (1, 2) + (1, 2);
SELECT ('a'::text, 'b'::text) ~~ ('a', 'b');

-- NULLIF and IS DISTINCT FROM need an equality that gives a boolean.
CREATE FUNCTION likeness(json, json) RETURNS int RETURN 1;
CREATE OPERATOR = (LEFTARG = json, RIGHTARG = json, FUNCTION = likeness);
SELECT nullif('1'::json, '1'::json);
SELECT '1'::json IS DISTINCT FROM '1'::json;

-- Collations that conflict.
SELECT plain COLLATE "C" < posix COLLATE "POSIX" FROM word;
SELECT plain < posix FROM word;
SELECT plain || posix FROM word ORDER BY 1;
SELECT plain FROM word UNION SELECT posix FROM word;
CREATE TABLE joined AS SELECT plain || posix AS both_words FROM word;

-- A type can be named by a column.
CREATE FUNCTION twice(word.plain%TYPE) RETURNS word.plain%TYPE RETURN $1 || $1;
SELECT twice('ab');
CREATE FUNCTION broken(word.absent%TYPE) RETURNS int RETURN 1;

-- The SQL/JSON constructors and query functions.
SELECT json_array(SELECT 1, 2);
SELECT json_serialize('1' RETURNING int);
SELECT json('1' FORMAT JSON ENCODING UTF8);
SELECT json_query('1'::jsonb, '$' WITH WRAPPER OMIT QUOTES);
SELECT json_query('1'::jsonb, '$' TRUE ON ERROR);
SELECT json_value('1'::jsonb, '$' EMPTY ARRAY ON EMPTY);
SELECT json_value('1'::jsonb, 1);
SELECT json_value('1'::jsonb, '$' RETURNING json FORMAT JSON);
SELECT * FROM json_table('1'::jsonb, '$' COLUMNS (a int) NULL ON ERROR);
SELECT * FROM json_table('1'::jsonb, '$' COLUMNS (a int)) AS t (a, b);
SELECT * FROM json_table('{"a": 1}'::jsonb, '$' COLUMNS (a text EXISTS, b int EXISTS, c jsonb EXISTS PATH '$.a'));
