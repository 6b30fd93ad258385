-- Statistics objects, collations, owned sequences, enums and triggers: their checks, and moving them between schemas.
CREATE SCHEMA other;
CREATE TABLE reading (id int PRIMARY KEY, a int, b int, doc json, computed int GENERATED ALWAYS AS (a) VIRTUAL);

-- Statistics.
CREATE STATISTICS pairs ON a, b FROM reading;
CREATE STATISTICS other.pairs ON a, b FROM reading;
CREATE STATISTICS IF NOT EXISTS pairs ON a, b FROM reading;
CREATE STATISTICS broken ON a, computed FROM reading;
CREATE STATISTICS broken ON a, doc FROM reading;
CREATE STATISTICS broken ON a, (doc -> 'key') FROM reading;
CREATE STATISTICS broken ON a, a FROM reading;
CREATE STATISTICS broken ON (a + 1), (a + 1) FROM reading;
ALTER STATISTICS IF EXISTS absent SET STATISTICS 5;
ALTER STATISTICS pairs SET SCHEMA other;

-- Collations.
CREATE COLLATION code_points (PROVIDER = builtin, LOCALE = 'C.UTF8');
CREATE COLLATION other.code_points FROM code_points;
SELECT colllocale FROM pg_collation WHERE collname = 'code_points';
CREATE COLLATION broken (PROVIDER = builtin, LOCALE = 'en_US');
CREATE COLLATION broken (LOCALE = 'C', LC_COLLATE = 'C');
CREATE COLLATION broken (LOCALE = 'C', RULES = '&a < b');
CREATE COLLATION bytes (LC_COLLATE = 'C', LC_CTYPE = 'C');
ALTER COLLATION bytes REFRESH VERSION;
ALTER COLLATION code_points SET SCHEMA other;

-- Sequences and indexes stay with their table.
CREATE SEQUENCE counter START 1 START 2;
CREATE SEQUENCE counter OWNED BY reading.absent;
CREATE SEQUENCE counter OWNED BY reading_pkey.id;
CREATE SEQUENCE other.counter OWNED BY public.reading.id;
CREATE SEQUENCE counter;
ALTER SEQUENCE counter OWNED BY reading.id;
SELECT pg_get_serial_sequence('reading', 'id');
ALTER SEQUENCE counter OWNER TO pg_monitor;
ALTER TABLE reading_pkey SET SCHEMA other;
CREATE TABLE other.counter ();
ALTER TABLE reading SET SCHEMA other;

-- Types.
CREATE TYPE pair AS (a int);
CREATE TYPE size AS ENUM ('small', 'large');
CREATE TYPE span AS RANGE (SUBTYPE = int);
CREATE DOMAIN quantity AS int;
ALTER TABLE pair RENAME TO couple;
ALTER TYPE pair SET SCHEMA other;
ALTER TYPE size RENAME TO extent;
ALTER TYPE extent SET SCHEMA other;
SELECT 'other.extent[]'::regtype, 'other.pair'::regclass;
ALTER TYPE other.extent ADD VALUE 'a label that is longer than the sixty-three bytes which a name may have';
ALTER TYPE span_multirange OWNER TO pg_monitor;
ALTER DOMAIN quantity RENAME CONSTRAINT absent TO other;

-- Each new label halves a gap between two sort orders, until all must be numbered again.
DO $$
BEGIN
  FOR i IN 1..30 LOOP
    EXECUTE format('ALTER TYPE other.extent ADD VALUE %L BEFORE ''large''', 'step ' || i);
  END LOOP;
END $$;
SELECT enumlabel, enumsortorder FROM pg_enum ORDER BY 2;

-- Triggers.
CREATE FUNCTION nothing() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RETURN NULL; END $$;
CREATE VIEW readings AS TABLE reading;
CREATE TABLE whole (a int) PARTITION BY LIST (a);
CREATE TABLE part PARTITION OF whole DEFAULT;
CREATE TRIGGER broken BEFORE INSERT ON readings FOR EACH ROW EXECUTE FUNCTION nothing();
CREATE TRIGGER broken AFTER TRUNCATE ON reading FOR EACH ROW EXECUTE FUNCTION nothing();
CREATE TRIGGER broken AFTER INSERT ON readings REFERENCING NEW TABLE n EXECUTE FUNCTION nothing();
CREATE TRIGGER broken AFTER INSERT ON whole REFERENCING NEW TABLE n FOR EACH ROW EXECUTE FUNCTION nothing();
CREATE TRIGGER broken AFTER INSERT ON part REFERENCING NEW TABLE n FOR EACH ROW EXECUTE FUNCTION nothing();
CREATE TRIGGER broken AFTER INSERT ON reading REFERENCING NEW ROW n EXECUTE FUNCTION nothing();
CREATE TRIGGER broken AFTER UPDATE ON reading REFERENCING NEW TABLE n OLD TABLE n EXECUTE FUNCTION nothing();
CREATE TRIGGER broken BEFORE INSERT ON reading FOR EACH ROW WHEN (NEW.computed > 0) EXECUTE FUNCTION nothing();
CREATE TRIGGER broken BEFORE INSERT ON reading FOR EACH ROW WHEN (NEW IS NULL) EXECUTE FUNCTION nothing();
CREATE TRIGGER broken BEFORE INSERT ON reading FOR EACH ROW WHEN (NEW.ctid IS NULL) EXECUTE FUNCTION nothing();
