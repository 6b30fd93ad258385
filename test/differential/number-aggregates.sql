-- Aggregates over numbers and booleans.
CREATE TABLE samples (g int, s int2, i int4, b int8, r float4, d float8, n numeric, m money, ok bool);
INSERT INTO samples VALUES
  (1, 1, 2147483647, 9223372036854775807, 0.1, 0.1, 1.5, 1, true),
  (1, 3, 2147483647, 9223372036854775807, 0.2, 0.7, 2.25, 2, false),
  (1, 7, -5, 1, 0.4, 2.5, -10, 3, NULL),
  (2, 4, 4, 4, 4, 4, 4, 4, true),
  (3, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL),
  (4, 0, 0, 0, 'inf', 'inf', 'inf', 0, false),
  (4, 0, 0, 0, 1, 1, 1, 0, false);
SELECT g, count(*), count(s), sum(s), sum(i), sum(b), sum(r), sum(d), sum(n), sum(m) FROM samples GROUP BY g;
SELECT g, avg(s), avg(i), avg(b), avg(r), avg(d), avg(n) FROM samples GROUP BY g;
SELECT g, bool_and(ok), bool_or(ok), every(ok), bit_and(s), bit_or(i), bit_xor(b), any_value(g) FROM samples GROUP BY g;
SELECT g, var_pop(s), var_samp(b), stddev(i), stddev_pop(n), variance(r), stddev_samp(d) FROM samples GROUP BY g;
SELECT g, corr(d, s), covar_pop(d, s), covar_samp(d, s), regr_count(d, s), regr_slope(d, s), regr_intercept(d, s), regr_r2(d, s),
  regr_avgx(d, s), regr_avgy(d, s), regr_sxx(d, s), regr_syy(d, s), regr_sxy(d, s)
FROM samples GROUP BY g;
SELECT count(*), sum(i), avg(n), stddev(d), bool_and(ok) FROM samples WHERE false;
SELECT sum(x) FROM (VALUES (1e308::float8), (1e308)) AS v (x);
SELECT mode() WITHIN GROUP (ORDER BY s), mode() WITHIN GROUP (ORDER BY ok DESC) FROM samples;
SELECT percentile_cont(0.3) WITHIN GROUP (ORDER BY s), percentile_disc(0.5) WITHIN GROUP (ORDER BY n DESC) FROM samples;
SELECT percentile_cont(ARRAY[0, NULL, 0.75, 1]) WITHIN GROUP (ORDER BY s), percentile_disc(ARRAY[[0.1], [0.9]]) WITHIN GROUP (ORDER BY i)
FROM samples;
SELECT percentile_cont(1.5) WITHIN GROUP (ORDER BY s) FROM samples;
SELECT n, sum(s) OVER (ORDER BY n RANGE 1 PRECEDING), count(*) OVER (ORDER BY d RANGE BETWEEN 0.6 PRECEDING AND 'inf' FOLLOWING),
  count(*) OVER (ORDER BY b RANGE BETWEEN CURRENT ROW AND 3 FOLLOWING)
FROM samples;
SELECT int4larger(1, 2), int8smaller(1, 2), numeric_larger(1.0, 1.00), float8smaller('nan', 1);
