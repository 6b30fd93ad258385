-- Reading and assigning the fields of records and the elements of arrays.
CREATE TYPE address AS (street text, numbers int[]);
CREATE TABLE person (id int, home address, others address[], doc jsonb);
INSERT INTO person (id, home.street, others[1].street, others[1].numbers[2]) VALUES (1, 'High', 'Low', 7);
UPDATE person SET home.numbers[1] = 12, others[2].street = 'Side' RETURNING *;

-- Assignments that fail.
UPDATE person SET home.city = 'x';
UPDATE person SET id.part = 1;
UPDATE person SET home.numbers = now();
UPDATE person SET home.numbers[1] = now();
UPDATE person SET home.street = DEFAULT;
UPDATE person SET others[1] = DEFAULT;
UPDATE person SET ctid = '(0,1)';
UPDATE person p SET p.id = 2;
UPDATE person SET (id, doc) = home;
UPDATE person SET (id, doc) = (DEFAULT, '1') RETURNING id, doc;

-- Fields.
SELECT (id).part FROM person;
SELECT (home).city FROM person;
SELECT (person).city FROM person;
SELECT (ROW(1, 2)).f3;
SELECT (id).* FROM person;
SELECT (home).* FROM person;
SELECT length((home).*) FROM person;

-- The fields of an anonymous record are found where the record was made.
SELECT (r).f2, (r).* FROM (SELECT ROW(1, 'a'::text) AS r) s;
SELECT (whole).n FROM (SELECT s AS whole FROM (SELECT 4 AS n) s) outer_query;
WITH made AS (SELECT json_each('{"k": 1}') AS entry) SELECT (entry).key, (entry).* FROM made;
SELECT (json_to_record('{}')).*;

-- Subscripts.
SELECT id[1] FROM person;
SELECT others[1][1][1][1][1][1][1] FROM person;
SELECT others[now()] FROM person;
SELECT doc[1.5] FROM person;
SELECT doc[1:2] FROM person;

-- Casts of rows.
SELECT ROW('a')::address;
SELECT ROW('a', '{1}', 3)::address;
SELECT ROW('a', now())::address;
