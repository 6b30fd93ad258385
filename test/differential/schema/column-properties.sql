-- Generated and identity columns, storage options, and what a change of type does to a column's dependents.
CREATE DOMAIN quantity AS int;
CREATE TYPE mood AS ENUM ('calm');
CREATE TABLE measure (
  a int CHECK (a > 0),
  note text COMPRESSION pglz,
  kept int GENERATED ALWAYS AS (a + 1) STORED,
  computed int GENERATED ALWAYS AS (a + 2) VIRTUAL
);

CREATE TABLE broken (a quantity GENERATED ALWAYS AS (1) VIRTUAL);
CREATE TABLE broken (a mood GENERATED ALWAYS AS (NULL) VIRTUAL);
CREATE TABLE broken (a int DEFAULT 1 GENERATED ALWAYS AS IDENTITY);
CREATE TABLE broken (a int COMPRESSION pglz);
CREATE TABLE broken (a int, PRIMARY KEY USING INDEX absent);
ALTER TABLE measure ALTER note SET COMPRESSION zip;
ALTER TABLE measure ALTER note SET COMPRESSION DEFAULT;
ALTER TABLE measure ALTER kept SET DEFAULT 1;
ALTER TABLE measure ALTER kept DROP DEFAULT;
ALTER TABLE measure ALTER kept TYPE int8 USING 1;
ALTER TABLE measure ALTER computed SET EXPRESSION AS (a);
ALTER TABLE measure ALTER computed DROP EXPRESSION;
ALTER TABLE measure ALTER a DROP EXPRESSION IF EXISTS;
ALTER TABLE measure ALTER a SET EXPRESSION AS (1);
ALTER TABLE measure ALTER note TYPE int USING note;

-- Statistics targets of an index.
CREATE INDEX measure_index ON measure (a, lower(note)) INCLUDE (kept);
ALTER INDEX measure_index ALTER 1 SET STATISTICS 10;
ALTER INDEX measure_index ALTER 2 SET STATISTICS 10;
ALTER INDEX measure_index ALTER 3 SET STATISTICS 10;

-- The sequence of an identity column.
CREATE TABLE ticket (id int GENERATED ALWAYS AS IDENTITY (SEQUENCE NAME public.ticket_numbers UNLOGGED));
SELECT relpersistence FROM pg_class WHERE relname = 'ticket_numbers';
ALTER SEQUENCE ticket_numbers OWNED BY NONE;
CREATE TEMP TABLE broken (id int GENERATED ALWAYS AS IDENTITY (LOGGED));

-- Dependents are analyzed again for the new type.
CREATE TABLE slot (n int, m int, label varchar(5), EXCLUDE USING btree (n WITH =));
CREATE STATISTICS slot_sums ON (n + m), m FROM slot;
CREATE INDEX ON slot (label);
INSERT INTO slot VALUES (1, 2, 'a');
ALTER TABLE slot ALTER n TYPE int8;
ALTER TABLE slot ALTER label TYPE text COLLATE "C";
SELECT pg_get_statisticsobjdef(oid) FROM pg_statistic_ext;
SELECT indexdef FROM pg_indexes WHERE tablename = 'slot' ORDER BY 1;
SELECT n FROM slot WHERE label = 'a';

-- Keys from existing indexes, and the replica identity.
CREATE TABLE keyed (a int, b int NOT NULL);
CREATE UNIQUE INDEX keyed_nulls ON keyed (a) NULLS NOT DISTINCT;
CREATE UNIQUE INDEX keyed_partial ON keyed (a) WHERE b > 0;
CREATE UNIQUE INDEX keyed_a ON keyed (a);
CREATE UNIQUE INDEX keyed_b ON keyed (b);
ALTER TABLE keyed ADD PRIMARY KEY USING INDEX keyed_nulls;
ALTER TABLE keyed ADD PRIMARY KEY USING INDEX keyed_partial;
ALTER TABLE keyed ADD PRIMARY KEY USING INDEX keyed_a;
ALTER TABLE keyed ADD PRIMARY KEY (b);
ALTER TABLE keyed REPLICA IDENTITY USING INDEX keyed_b;
ALTER TABLE keyed ALTER b DROP NOT NULL;

-- Tables become unlogged from the referencing one on.
CREATE TABLE pointing (a int REFERENCES keyed);
ALTER TABLE pointing SET UNLOGGED;
ALTER TABLE keyed SET UNLOGGED;
