-- The functions that print a definition back as SQL.
CREATE TYPE pair AS (a int, b text);
CREATE TABLE event (id serial, label text, starts date, ends date, p pair, during int4range, EXCLUDE USING gist (during WITH &&));

-- Expressions with a syntax of their own.
CREATE VIEW special AS
  SELECT (starts, ends) OVERLAPS (ends, starts) AS overlapping, label IS NFD NORMALIZED AS is_normal, normalize(label, NFKC),
    collation for (label), substring(label SIMILAR 'a' ESCAPE '#'), system_user, p IS DISTINCT FROM NULL AS has_pair,
    (id = ANY (ARRAY[1])) IS TRUE AS listed, ((id, id) < (1, 2)) = true AS earlier, (label COLLATE "C") || 'x' AS joined, (p).a + 1 AS next
  FROM event;
SELECT pg_get_viewdef('special'), pg_get_viewdef('special', true);
SELECT pg_get_ruledef(oid), pg_get_ruledef(oid, true) FROM pg_rewrite WHERE ev_class = 'special'::regclass;

-- Indexes, constraints and statistics.
CREATE INDEX event_index ON event (id, lower(label)) INCLUDE (starts);
SELECT place, pg_get_indexdef('event_index'::regclass, place, true) FROM generate_series(0, 4) place ORDER BY place;
SELECT pg_get_constraintdef(oid, true) FROM pg_constraint WHERE contype = 'x';
CREATE STATISTICS event_lengths ON id, (ends - starts) FROM event;
SELECT pg_get_statisticsobjdef_columns(oid), pg_get_statisticsobjdef_expressions(oid) FROM pg_statistic_ext;
SELECT pg_get_serial_sequence('event', 'id'), pg_get_serial_sequence('event', 'label');
SELECT pg_get_serial_sequence('event', 'absent');

-- Routines.
CREATE FUNCTION greet(name text, greeting text DEFAULT 'hello') RETURNS text SET search_path = public, "Odd Name" SET work_mem = '1MB'
  RETURN greeting || name;
CREATE PROCEDURE record_event() BEGIN ATOMIC
  INSERT INTO event (id, p.a) VALUES (DEFAULT, 1);
  UPDATE event SET p.b = 'x', label = DEFAULT;
END;
SELECT pg_get_functiondef('greet'::regproc), pg_get_function_sqlbody('greet'::regproc), pg_get_function_identity_arguments('greet'::regproc);
SELECT pg_get_function_arg_default('greet'::regproc, 1), pg_get_function_arg_default('greet'::regproc, 2);
SELECT pg_get_functiondef('record_event'::regproc);
SELECT pg_get_functiondef('sum(int)'::regprocedure);

-- Triggers.
CREATE FUNCTION nothing() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RETURN NULL; END $$;
CREATE CONSTRAINT TRIGGER checking AFTER UPDATE OF label ON event DEFERRABLE FOR EACH ROW WHEN (OLD.id <> NEW.id) EXECUTE FUNCTION nothing('it''s');
SELECT pg_get_triggerdef(oid, true) FROM pg_trigger;
SELECT pg_get_constraintdef(oid) FROM pg_constraint WHERE conname = 'checking';
