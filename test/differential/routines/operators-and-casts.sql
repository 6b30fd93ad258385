-- Altering, moving and dropping operators and functions, and the checks on new casts.
CREATE SCHEMA other;
CREATE FUNCTION same_parity(int, int) RETURNS bool IMMUTABLE RETURN $1 % 2 = $2 % 2;
CREATE FUNCTION other.same_parity(int, int) RETURNS bool IMMUTABLE RETURN true;
CREATE OPERATOR =% (LEFTARG = int, RIGHTARG = int, FUNCTION = same_parity, RESTRICT = eqsel, JOIN = eqjoinsel, HASHES);
CREATE OPERATOR other.=% (LEFTARG = int, RIGHTARG = int, FUNCTION = other.same_parity);
CREATE OPERATOR !% (LEFTARG = int, RIGHTARG = int, FUNCTION = int4ne);
CREATE OPERATOR !!% (LEFTARG = int, RIGHTARG = int, FUNCTION = int4ne);

ALTER OPERATOR =% (int, int) SET (RESTRICT = NONE, JOIN = neqjoinsel, COMMUTATOR = =%, NEGATOR = !%, MERGES);
SELECT oprname, oprrest, oprjoin, oprcom::regoperator, oprnegate::regoperator, oprcanhash, oprcanmerge
FROM pg_operator WHERE oprnamespace = 'public'::regnamespace ORDER BY 1;
ALTER OPERATOR =% (int, int) SET (HASHES = false);
ALTER OPERATOR =% (int, int) SET (NEGATOR = !!%);
ALTER OPERATOR !!% (int, int) SET (NEGATOR = =%);
ALTER OPERATOR =% (int, int) SET (LEFTARG = text);
ALTER OPERATOR =% (int, int) SET (COLOUR = red);
ALTER OPERATOR =% (int, int) SET (RESTRICT = lower);

ALTER FUNCTION same_parity(int, int) SET SCHEMA other;
DROP OPERATOR IF EXISTS ?% (int, int);
DROP OPERATOR IF EXISTS =% (absent, int);

-- A cast without a function needs two types that are stored alike.
CREATE TYPE mood AS ENUM ('calm');
CREATE DOMAIN quantity AS int;
CREATE FUNCTION mood_text(mood) RETURNS text RETURN 'calm';
CREATE CAST (mood AS int) WITH FUNCTION mood_text(mood);
CREATE CAST (mood AS int8) WITHOUT FUNCTION;
CREATE CAST (mood AS int) WITHOUT FUNCTION;
CREATE CAST (quantity AS date) WITHOUT FUNCTION;
CREATE CAST (int[] AS text) WITHOUT FUNCTION;
