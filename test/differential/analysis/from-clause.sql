-- What a FROM clause may hold, and which names each part of a query can see.
CREATE TABLE author (id int PRIMARY KEY, name text);
CREATE TABLE book (id int, author int, title text);
CREATE TYPE pair AS (a int, b int);
CREATE VIEW names AS SELECT name FROM author;
INSERT INTO author VALUES (1, 'Ada'), (2, 'Bo');
INSERT INTO book VALUES (10, 1, 'Notes');

-- Relations that cannot be read or sampled.
TABLE author_pkey;
TABLE pair;
SELECT * FROM names TABLESAMPLE system (50);
SELECT * FROM author TABLESAMPLE guesswork (50);
SELECT * FROM author TABLESAMPLE bernoulli (50, 1);

-- Functions.
SELECT * FROM unnest(ARRAY[1, 2, 3], ARRAY['a']) WITH ORDINALITY AS u (n, letter, place);
SELECT * FROM unnest(ARRAY[1], ARRAY[2]) AS u (a int, b int);
SELECT * FROM ROWS FROM (json_to_record('{}'), json_to_record('{}')) AS r (a int);
SELECT * FROM json_to_record('{}') WITH ORDINALITY AS r (a int);
SELECT * FROM abs(generate_series(1, 2));
SELECT * FROM abs(1) AS r (a int);
SELECT * FROM json_each('{}') AS r (a text, b json);
SELECT * FROM json_to_record('{}');

-- Names that exist, but are out of reach.
SELECT * FROM author, (SELECT name) s;
SELECT * FROM author, (SELECT author.name) s;
SELECT * FROM author, book, (SELECT id) s;
SELECT * FROM author RIGHT JOIN LATERAL (SELECT author.name) s ON true;
SELECT * FROM author, book JOIN names ON author.id = 1;
SELECT public.author.name FROM author ORDER BY 1;
SELECT public.author.name FROM author AS a;
UPDATE author SET name = s.name FROM LATERAL (SELECT author.name) s;
CREATE TABLE placed (place text GENERATED ALWAYS AS (ctid::text) STORED);
MERGE INTO author USING book ON author.id = book.author WHEN MATCHED AND author.ctid IS NULL THEN DELETE;

-- VALUES and set operations.
VALUES (2, 'b'), (3, 'c'), (1, 'a') ORDER BY column1 * -1 LIMIT 2;
VALUES (1) FOR UPDATE;
SELECT * FROM (SELECT 1 INTO elsewhere) s;
SELECT id FROM author UNION SELECT id FROM book FOR SHARE;
SELECT id FROM author EXCEPT SELECT id, title FROM book;
SELECT id FROM author UNION SELECT id FROM book ORDER BY id + 1;
