-- PL/pgSQL's tokens, declarations and options, and the mistakes that are found before a block runs.
CREATE TABLE item (id int, name text);
CREATE SEQUENCE counter;

DO $body$
#variable_conflict use_column
#print_strict_params on
DECLARE
  /* A comment /* inside a comment */ ends here. */
  "Odd ""name""" text COLLATE "C" := $quote$it's$quote$;
  names item.name%TYPE[3] := '{a,b}';
  id int := 7;
BEGIN
  RAISE NOTICE '% %', "Odd ""name""", names;
  SELECT item.id INTO STRICT id FROM item WHERE name = "Odd ""name""";
END $body$;

-- Tokens that do not end.
DO 'BEGIN /* open';
DO 'BEGIN PERFORM $a$ open';
DO 'BEGIN PERFORM "open';
DO $$BEGIN PERFORM 'open$$;

-- Declarations.
DO $$ DECLARE <<late>> n int; BEGIN END $$;
DO $$ DECLARE n int NOT NULL; BEGIN END $$;
DO $$ DECLARE n int COLLATE "C"; BEGIN END $$;
DO $$ DECLARE n item.absent%TYPE; BEGIN END $$;
DO $$ DECLARE n counter%ROWTYPE; BEGIN END $$;
DO $$ DECLARE n no_such_type; BEGIN END $$;
DO $$ DECLARE n anyelement; BEGIN END $$;
DO $$ #variable_conflict guess BEGIN END $$;

-- Labels and loops.
DO $$ BEGIN END stray $$;
DO $$ <<first>> BEGIN END second $$;
DO $$ BEGIN LOOP EXIT nowhere; END LOOP; END $$;
DO $$ BEGIN EXIT; END $$;
DO $$ BEGIN CONTINUE; END $$;
DO $$ BEGIN FOREACH unknown IN ARRAY '{1}'::int[] LOOP END LOOP; END $$;
DO $$ BEGIN IF true; END $$;
DO $$ BEGIN PERFORM 1 FROM FROM; END $$;

-- Targets.
DO $$ DECLARE r record; n int; BEGIN SELECT 1, 2 INTO r, n; END $$;
DO $$ DECLARE r record; n int; BEGIN SELECT 1, 2 INTO n, r; END $$;
DO $$ DECLARE r record; BEGIN GET DIAGNOSTICS r = ROW_COUNT; END $$;
DO $$ DECLARE t text; BEGIN GET DIAGNOSTICS t = MESSAGE_TEXT; END $$;
DO $$ DECLARE n int; BEGIN OPEN n FOR SELECT 1; END $$;
DO $$ BEGIN RAISE NOTICE '% %', 1; END $$;
DO $$ BEGIN RAISE NOTICE '%', 1, 2; END $$;

-- Signatures and RETURN.
CREATE FUNCTION f() RETURNS int LANGUAGE plpgsql AS $$ BEGIN RETURN NEXT 1; END $$;
CREATE FUNCTION f() RETURNS void LANGUAGE plpgsql AS $$ BEGIN RETURN 1; END $$;
CREATE PROCEDURE p() LANGUAGE plpgsql AS $$ BEGIN RETURN 1; END $$;
CREATE FUNCTION f(cstring) RETURNS int LANGUAGE plpgsql AS $$ BEGIN END $$;
CREATE FUNCTION f(n int) RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN END $$;
CREATE FUNCTION f(n int, OUT n int) LANGUAGE plpgsql AS $$ BEGIN END $$;
