-- CREATE AGGREGATE: ordered-set and moving aggregates, and definitions whose parts do not fit together.
CREATE FUNCTION add(int, int) RETURNS int IMMUTABLE STRICT RETURN $1 + $2;
CREATE FUNCTION subtract(int, int) RETURNS int IMMUTABLE STRICT RETURN $1 - $2;
CREATE FUNCTION subtract_nulls_too(int, int) RETURNS int IMMUTABLE RETURN $1 - $2;
CREATE FUNCTION add_length(int, text) RETURNS int IMMUTABLE STRICT RETURN $1 + length($2);
CREATE FUNCTION as_text(int) RETURNS text IMMUTABLE RETURN $1::text;

CREATE AGGREGATE total(int) (SFUNC = add, STYPE = int, INITCOND = '0', COMBINEFUNC = add,
  MSFUNC = add, MINVFUNC = subtract, MSTYPE = int, MINITCOND = '0', FINALFUNC_MODIFY = READ_ONLY);
SELECT n, total(n) OVER (ORDER BY n ROWS 1 PRECEDING) FROM generate_series(1, 4) n ORDER BY n;
SELECT aggkind, aggtransfn, aggcombinefn, aggmtransfn, aggminvtransfn, aggmtranstype::regtype, agginitval, aggminitval, aggfinalmodify
FROM pg_aggregate WHERE aggfnoid = 'total'::regproc;

CREATE AGGREGATE broken(int2) (SFUNC = add, STYPE = int, INITCOND = '0');
CREATE AGGREGATE broken(int) (SFUNC = add, STYPE = int, FINALFUNC_MODIFY = SOMETIMES);
CREATE AGGREGATE broken(int) (SFUNC = add, STYPE = void);
CREATE AGGREGATE broken(int) (SFUNC = int4eq, STYPE = int);
CREATE AGGREGATE broken(text) (SFUNC = add_length, STYPE = int);
CREATE AGGREGATE broken(int) (SFUNC = add, STYPE = int, MSFUNC = add, MINVFUNC = subtract_nulls_too, MSTYPE = int);
CREATE AGGREGATE broken(int) (SFUNC = add, STYPE = int, MSTYPE = int);
CREATE AGGREGATE broken(int) (SFUNC = add, STYPE = int, MSFUNC = add);
CREATE AGGREGATE broken(int) (SFUNC = add, STYPE = int, MSFUNC = add, MINVFUNC = subtract, MSTYPE = int, MFINALFUNC = as_text);
CREATE AGGREGATE broken(int) (SFUNC = add, STYPE = int, SERIALFUNC = numeric_avg_serialize, DESERIALFUNC = numeric_avg_deserialize);
CREATE AGGREGATE broken(*) (SFUNC = int8inc, STYPE = int8, INITCOND = '0', SORTOP = <);

-- Ordered-set aggregates.
CREATE AGGREGATE broken(int ORDER BY VARIADIC int[]) (SFUNC = add, STYPE = int);
CREATE AGGREGATE broken(text ORDER BY int) (SFUNC = add, STYPE = int, HYPOTHETICAL);
CREATE AGGREGATE own_percentile(float8 ORDER BY anyelement)
  (SFUNC = ordered_set_transition, STYPE = internal, FINALFUNC = percentile_disc_final, FINALFUNC_EXTRA);
SELECT aggkind, aggnumdirectargs, pg_get_function_arguments(aggfnoid) FROM pg_aggregate WHERE aggfnoid = 'own_percentile'::regproc;
