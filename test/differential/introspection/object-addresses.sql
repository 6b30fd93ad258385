-- Describing and identifying an object of each kind by its catalog and OID.
CREATE SCHEMA shop;
CREATE TYPE shop.mood AS ENUM ('calm');
CREATE DOMAIN shop.quantity AS int CONSTRAINT positive CHECK (VALUE > 0);
CREATE TABLE shop.item (id int PRIMARY KEY, label varchar DEFAULT 'none');
CREATE FUNCTION shop.is_calm(shop.mood, varchar[]) RETURNS bool RETURN true;
CREATE FUNCTION shop.as_number(shop.mood) RETURNS int RETURN 1;
CREATE FUNCTION shop.nothing() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RETURN NULL; END $$;
CREATE OPERATOR shop.@@@ (RIGHTARG = shop.mood, FUNCTION = shop.as_number);
CREATE CAST (shop.mood AS int) WITH FUNCTION shop.as_number;
CREATE TRIGGER watching AFTER INSERT ON shop.item EXECUTE FUNCTION shop.nothing();
CREATE POLICY everyone ON shop.item USING (true);
SELECT lo_create(4711);

CREATE TABLE address (class regclass, object oid);
INSERT INTO address
  SELECT tableoid, oid FROM pg_type WHERE typnamespace = 'shop'::regnamespace
  UNION ALL SELECT tableoid, oid FROM pg_proc WHERE pronamespace = 'shop'::regnamespace
  UNION ALL SELECT tableoid, oid FROM pg_operator WHERE oprnamespace = 'shop'::regnamespace
  UNION ALL SELECT tableoid, oid FROM pg_constraint WHERE connamespace = 'shop'::regnamespace
  UNION ALL SELECT tableoid, oid FROM pg_cast WHERE castsource = 'shop.mood'::regtype
  UNION ALL SELECT tableoid, oid FROM pg_trigger
  UNION ALL SELECT tableoid, oid FROM pg_policy
  UNION ALL SELECT tableoid, oid FROM pg_attrdef
  UNION ALL SELECT tableoid, oid FROM pg_namespace WHERE nspname = 'shop'
  UNION ALL SELECT tableoid, oid FROM pg_authid WHERE rolname = 'pg_monitor'
  UNION ALL SELECT tableoid, oid FROM pg_database WHERE datname = 'template1'
  UNION ALL SELECT tableoid, oid FROM pg_tablespace WHERE spcname = 'pg_default'
  UNION ALL SELECT tableoid, oid FROM pg_language WHERE lanname = 'sql'
  UNION ALL SELECT 'pg_largeobject'::regclass, 4711;

SELECT class, pg_describe_object(class, object, 0) FROM address;
SELECT class, identified.* FROM address, pg_identify_object(class, object, 0) identified;
SELECT class, identified.* FROM address, pg_identify_object_as_address(class, object, 0) identified;
SELECT * FROM pg_identify_object_as_address('pg_class'::regclass, 'shop.item'::regclass, 2);

-- Privileges by address.
GRANT SELECT (label), INSERT ON shop.item TO pg_monitor;
SELECT pg_get_acl('pg_class'::regclass, 'shop.item'::regclass, place) FROM generate_series(0, 2) place ORDER BY place;
