-- The columns of a child must fit those of its parents, in CREATE TABLE and in ALTER TABLE.
CREATE TABLE parent (a int, name text, doubled int GENERATED ALWAYS AS (a * 2) STORED, CONSTRAINT positive CHECK (a > 0));
CREATE TABLE child () INHERITS (parent);

CREATE TABLE broken () INHERITS (parent, parent);
CREATE TABLE broken () INHERITS (parent) PARTITION BY LIST (a);
CREATE TABLE broken (doubled int DEFAULT 1) INHERITS (parent);
CREATE TABLE broken (doubled int GENERATED ALWAYS AS IDENTITY) INHERITS (parent);
CREATE TABLE broken (doubled int GENERATED ALWAYS AS (a) VIRTUAL) INHERITS (parent);
CREATE TABLE broken (a int GENERATED ALWAYS AS (1) STORED) INHERITS (parent);

-- Two parents that disagree.
CREATE TABLE negative (a int DEFAULT 1, CONSTRAINT positive CHECK (a < 0));
CREATE TABLE broken () INHERITS (parent, negative);
CREATE TABLE other_default (a int DEFAULT 2);
CREATE TABLE broken () INHERITS (negative, other_default);

-- A table that joins later.
CREATE TABLE late (a int8, name text COLLATE "C", doubled int GENERATED ALWAYS AS (1) STORED);
ALTER TABLE late INHERIT parent;
ALTER TABLE late ALTER a TYPE int;
ALTER TABLE late INHERIT parent;
ALTER TABLE late ALTER name TYPE text, ADD CONSTRAINT positive CHECK (a > 5);
ALTER TABLE late INHERIT parent;
ALTER TABLE late DROP CONSTRAINT positive, ADD CONSTRAINT positive CHECK (a > 0) NO INHERIT;
ALTER TABLE late INHERIT parent;
ALTER TABLE late NO INHERIT parent;
ALTER TABLE child INHERIT parent;
CREATE TEMP TABLE passing ();
ALTER TABLE late INHERIT passing;

-- Changes that must go through the parent.
ALTER TABLE child ALTER name TYPE varchar;
ALTER TABLE ONLY parent ALTER name TYPE varchar;
ALTER TABLE child ALTER doubled DROP EXPRESSION;

-- Typed tables.
CREATE TYPE pair AS (a int, b text);
CREATE TABLE broken OF int4;
CREATE TABLE broken OF parent;
CREATE TABLE shaped (a int);
ALTER TABLE shaped OF pair;
ALTER TABLE shaped ADD c text;
ALTER TABLE shaped OF pair;
ALTER TABLE shaped DROP c, ADD b int;
ALTER TABLE shaped OF pair;
ALTER TABLE shaped ALTER b TYPE text, ADD extra int;
ALTER TABLE shaped OF pair;
ALTER TABLE shaped DROP extra;
ALTER TABLE shaped OF pair;
SELECT reloftype::regtype FROM pg_class WHERE relname = 'shaped';
ALTER TABLE shaped NOT OF;
ALTER TABLE shaped NOT OF;
ALTER TABLE child OF pair;
