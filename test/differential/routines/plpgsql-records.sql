-- Records and rows in PL/pgSQL: assigning them whole or by field, looping over them, and returning them.
CREATE TYPE pair AS (a int, b text);
CREATE TYPE wide_pair AS (a numeric, b text);

DO $$
DECLARE
  p pair;
  r record;
  n int;
  t text;
BEGIN
  p.b := 'only';
  RAISE NOTICE '%', p;
  SELECT 1.6, 'converted' INTO p;
  RAISE NOTICE '%', p;
  p := ROW(2.4, 'other type')::wide_pair;
  r := p;
  r.a := '5';
  RAISE NOTICE '% % %', p, r, (r).b;
  SELECT 3, 'split' INTO n, t;
  SELECT 4 INTO p.a, p.b;
  r := NULL;
  RAISE NOTICE '% % % %', n, t, p, r;
  FOREACH n, t IN ARRAY ARRAY[(1, 'x'), NULL]::pair[] LOOP
    RAISE NOTICE '% %', n, t;
  END LOOP;
END $$;

DO $$ DECLARE r record; BEGIN SELECT 1 AS a INTO r; r.absent := 1; END $$;
DO $$ DECLARE r record; BEGIN SELECT 1 AS a INTO r; RAISE NOTICE '%', r.absent; END $$;
DO $$ DECLARE n int; t text; BEGIN FOREACH n, t IN ARRAY ARRAY[1] LOOP END LOOP; END $$;
DO $$ DECLARE n int; BEGIN FOREACH n IN ARRAY 1 LOOP END LOOP; END $$;
DO $$ DECLARE n int; BEGIN FOREACH n SLICE 1 IN ARRAY ARRAY[1] LOOP END LOOP; END $$;
DO $$ DECLARE a int[]; BEGIN FOREACH a SLICE 2 IN ARRAY ARRAY[1] LOOP END LOOP; END $$;
DO $$ DECLARE r record; BEGIN SELECT 0 AS n INTO r; FOREACH r.n IN ARRAY ARRAY[8] LOOP RAISE NOTICE '%', r; END LOOP; END $$;

-- A record may change its shape between two runs of a statement, but a field that is used may not change its type.
CREATE FUNCTION field_a(query text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
  r record;
BEGIN
  EXECUTE query INTO r;
  RETURN r.a::text;
END $$;
SELECT field_a('SELECT 1 AS a'), field_a('SELECT 2 AS a'), field_a('SELECT true AS other, 3 AS a');

-- Sets of rows.
CREATE FUNCTION pairs() RETURNS SETOF pair LANGUAGE plpgsql AS $$
DECLARE
  p pair := (1, 'variable');
  unset pair;
  r record;
BEGIN
  RETURN NEXT p;
  RETURN NEXT unset;
  RETURN NEXT ROW(2, 'expression'::text);
  RETURN NEXT NULL;
  SELECT 3, 'record'::text INTO r;
  RETURN NEXT r;
END $$;
SELECT * FROM pairs();
CREATE FUNCTION not_pairs() RETURNS SETOF pair LANGUAGE plpgsql AS $$ BEGIN RETURN NEXT 1 + 1; END $$;
SELECT * FROM not_pairs();
CREATE FUNCTION numbers() RETURNS SETOF int LANGUAGE plpgsql AS $$ BEGIN RETURN NEXT 1.5; RETURN QUERY SELECT 7; END $$;
SELECT * FROM numbers();

-- The row that a trigger returns must have its table's structure.
CREATE TABLE watched (a int, b text);
CREATE FUNCTION replace_row() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  RAISE NOTICE '% % %', TG_RELID::regclass, TG_TABLE_SCHEMA, TG_NARGS;
  IF NEW.a = 1 THEN
    RETURN ROW(10, 'replaced'::text);
  END IF;
  RETURN ROW(1);
END $$;
CREATE TRIGGER replacing BEFORE INSERT ON watched FOR EACH ROW EXECUTE FUNCTION replace_row('argument');
INSERT INTO watched VALUES (1) RETURNING *;
INSERT INTO watched VALUES (2);
