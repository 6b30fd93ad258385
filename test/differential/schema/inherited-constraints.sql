-- How CHECK and NOT NULL constraints reach, merge in and leave the children of a table.
CREATE TABLE parent (a int, b int);
CREATE TABLE child () INHERITS (parent);
CREATE TABLE grandchild () INHERITS (child);
CREATE VIEW rules AS
  SELECT conrelid::regclass::text AS relation, conname, conislocal, coninhcount, convalidated, connoinherit
  FROM pg_constraint WHERE connamespace = 'public'::regnamespace;

-- CHECK.
ALTER TABLE child ADD CONSTRAINT positive CHECK (a > 0);
ALTER TABLE ONLY parent ADD CONSTRAINT positive CHECK (a > 0);
ALTER TABLE parent ADD CONSTRAINT positive CHECK (a > 1);
ALTER TABLE parent ADD CONSTRAINT positive CHECK (a > 0);
ALTER TABLE child ADD CONSTRAINT own CHECK (b > 0) NO INHERIT;
ALTER TABLE parent ADD CONSTRAINT own CHECK (b > 0);
ALTER TABLE child ADD CONSTRAINT unchecked CHECK (b < 9) NOT VALID;
ALTER TABLE parent ADD CONSTRAINT unchecked CHECK (b < 9);
ALTER TABLE parent ADD CONSTRAINT lax CHECK (b < 99) NOT ENFORCED;
ALTER TABLE child ADD CONSTRAINT lax CHECK (b < 99);
ALTER TABLE child RENAME CONSTRAINT positive TO above_zero;
ALTER TABLE parent RENAME CONSTRAINT positive TO above_zero;
ALTER TABLE parent RENAME CONSTRAINT absent TO other;
SELECT * FROM rules ORDER BY 1, 2;
ALTER TABLE ONLY parent DROP CONSTRAINT above_zero;
ALTER TABLE child DROP CONSTRAINT above_zero;
ALTER TABLE parent DROP CONSTRAINT IF EXISTS above_zero;
ALTER TABLE parent DROP CONSTRAINT lax;
SELECT * FROM rules ORDER BY 1, 2;

-- NOT NULL.
INSERT INTO grandchild VALUES (NULL, 1);
ALTER TABLE ONLY parent ADD CONSTRAINT has_a NOT NULL a;
ALTER TABLE parent ADD CONSTRAINT has_a NOT NULL a NOT VALID;
ALTER TABLE parent ADD CONSTRAINT has_a NOT NULL a;
ALTER TABLE parent ADD CONSTRAINT has_a NOT NULL a NO INHERIT;
ALTER TABLE parent ADD CONSTRAINT other_name NOT NULL a NOT VALID;
ALTER TABLE parent ADD PRIMARY KEY (a);
ALTER TABLE parent VALIDATE CONSTRAINT has_a;
DELETE FROM parent;
ALTER TABLE parent VALIDATE CONSTRAINT has_a;
ALTER TABLE child ADD NOT NULL a;
ALTER TABLE parent ADD CONSTRAINT has_b NOT NULL b NO INHERIT;
ALTER TABLE parent ALTER b SET NOT NULL;
ALTER TABLE parent ALTER CONSTRAINT has_b INHERIT;
SELECT * FROM rules WHERE conname ~ '^has' ORDER BY 1, 2;
ALTER TABLE child ALTER CONSTRAINT has_b NO INHERIT;
ALTER TABLE parent ALTER CONSTRAINT has_b NO INHERIT;
SELECT * FROM rules WHERE conname = 'has_b' ORDER BY 1;

-- Declarations in CREATE TABLE that contradict each other.
CREATE TABLE broken (a int NOT NULL NOT NULL NO INHERIT);
CREATE TABLE broken (a int NOT NULL, NOT NULL a NO INHERIT);
CREATE TABLE broken (a int CONSTRAINT one NOT NULL, CONSTRAINT two NOT NULL a);
CREATE TABLE broken (NOT NULL a NO INHERIT) INHERITS (parent);
CREATE TABLE broken (a int, NOT NULL a NO INHERIT) PARTITION BY LIST (a);
CREATE TABLE broken (a int, CHECK (a > 0) NO INHERIT) PARTITION BY LIST (a);
