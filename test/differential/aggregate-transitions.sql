-- The transition and final functions of the built-in aggregates, which a user's own aggregates can call.
SELECT float8_accum('{1,2,0}', 4), float4_accum('{0,0,0}', 1.5), float8_regr_accum('{1,1,0,2,0,0}', 4, 3);
SELECT float8_combine('{2,6,2}', '{1,9,0}'), float8_combine('{0,0,0}', '{1,9,0}');
SELECT float8_regr_combine('{2,4,2,6,2,2}', '{1,5,0,9,0,0}'), float8_regr_combine('{0,0,0,0,0,0}', '{1,5,0,9,0,0}');
SELECT float8_avg('{2,6,2}'), float8_var_pop('{2,6,2}'), float8_stddev_samp('{2,6,2}'), float8_regr_slope('{2,4,2,6,2,2}'), float8_corr('{2,4,2,6,2,2}');
SELECT int4_sum(NULL, 1), int4_sum(1, NULL), int2_sum(5, 1::int2), int8_sum(NULL, 1), int8_sum(1.5, 1);
SELECT int4_avg_accum('{1,2}', 3), int2_avg_accum('{0,0}', 3::int2), int4_avg_accum_inv('{2,5}', 3);
SELECT int8_avg('{2,5}'), int8_avg('{0,0}'), int2int4_sum('{2,5}'), int2int4_sum('{0,0}');

CREATE AGGREGATE own_average(int) (SFUNC = int4_avg_accum, STYPE = int8[], INITCOND = '{0,0}', FINALFUNC = int8_avg, COMBINEFUNC = int4_avg_combine);
SELECT own_average(n), avg(n) FROM generate_series(1, 4) n;
