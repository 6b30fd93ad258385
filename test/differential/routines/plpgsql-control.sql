-- PL/pgSQL's cursors, diagnostics and dynamic statements, and conditions that run queries.
CREATE TABLE number AS SELECT n FROM generate_series(1, 6) n;

DO $$
DECLARE
  above SCROLL CURSOR (bound int) FOR SELECT n FROM number WHERE n > bound ORDER BY n;
  onward NO SCROLL CURSOR FOR SELECT 1;
  seen int[];
  found_number int;
BEGIN
  OPEN above(bound := 1);
  FETCH NEXT FROM above INTO found_number;
  seen := seen || found_number;
  FETCH ABSOLUTE 4 FROM above INTO found_number;
  seen := seen || found_number;
  FETCH PRIOR FROM above INTO found_number;
  seen := seen || found_number;
  FETCH FIRST FROM above INTO found_number;
  seen := seen || found_number;
  MOVE FORWARD ALL IN above;
  MOVE BACKWARD 2 IN above;
  FETCH BACKWARD FROM above INTO found_number;
  OPEN onward;
  RAISE NOTICE '%', seen || found_number;
END $$;
DO $$ DECLARE c refcursor; BEGIN OPEN c FOR EXECUTE 'SELECT 1; SELECT 2'; END $$;

-- A subquery in a condition can wait, so it takes another path than a plain expression.
DO $$
DECLARE
  total bigint;
BEGIN
  WHILE (SELECT count(*) FROM number) > 4 LOOP
    DELETE FROM number WHERE n = (SELECT max(n) FROM number);
    total := (SELECT sum(n) FROM number);
    IF EXISTS (SELECT FROM number WHERE n = 6) THEN
      RAISE NOTICE 'six is left';
    ELSIF EXISTS (SELECT FROM number WHERE n = 5) THEN
      RAISE NOTICE 'five is left, of %', total;
    END IF;
    EXIT WHEN (SELECT min(n) FROM number) > 1;
  END LOOP;
  RAISE NOTICE '%', total;
END $$;

-- Diagnostics.
CREATE FUNCTION diagnose() RETURNS text LANGUAGE plpgsql AS $$
DECLARE
  routine oid;
  context text;
  message text;
BEGIN
  GET DIAGNOSTICS routine = PG_ROUTINE_OID, context = PG_CONTEXT;
  PERFORM 1 / 0;
EXCEPTION WHEN division_by_zero THEN
  GET STACKED DIAGNOSTICS message = MESSAGE_TEXT;
  RETURN concat_ws(' | ', routine::regproc, context, message);
END $$;
SELECT diagnose();
DO $$ BEGIN RAISE; END $$;
DO $$ DECLARE t text; BEGIN GET STACKED DIAGNOSTICS t = MESSAGE_TEXT; END $$;

-- Statements that cannot run inside a block.
DO $$ BEGIN SAVEPOINT s; END $$;
DO $$ BEGIN EXECUTE 'COMMIT'; END $$;
DO $$ BEGIN EXECUTE 'SELECT 1 INTO made'; END $$;
CREATE PROCEDURE give(OUT result int) LANGUAGE plpgsql AS $$ BEGIN result := 1; END $$;
DO $$ BEGIN CALL give(1 + 1); END $$;
DO $$ BEGIN COMMIT AND CHAIN; ROLLBACK AND NO CHAIN; END $$;

-- Settings.
SET plpgsql.print_strict_params = on;
DO $$
DECLARE
  missing text;
  r record;
BEGIN
  SELECT 'it''s'::text AS word INTO r;
  SELECT n INTO STRICT r FROM number WHERE r.word <> '' AND missing IS NULL;
END $$;
SET plpgsql.variable_conflict = sometimes;
SET plpgsql.extra_warnings = 'none';
SET plpgsql.extra_errors = 'unheard_of';
