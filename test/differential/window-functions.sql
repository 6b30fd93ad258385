-- Window functions that pick a row or a bucket, and frames whose offset is an interval.
CREATE TABLE sample (id int, at_time time, zoned_time timetz, instant timestamptz, length interval);
INSERT INTO sample
  SELECT n, '10:00'::time + n * n * '1 minute'::interval, '10:00+02'::timetz + n * n * '1 minute'::interval,
    '2024-03-01'::timestamptz + n * n * '1 day'::interval, n * n * '1 hour'::interval
  FROM generate_series(1, 7) n;

SELECT id, ntile(3) OVER w, ntile(10) OVER w, ntile(NULL) OVER w, nth_value(id, 2) OVER w, nth_value(id, NULL) OVER w, last_value(id) OVER w
FROM sample WINDOW w AS (ORDER BY id) ORDER BY id;
SELECT id, nth_value(id, 3) OVER (ORDER BY id ROWS BETWEEN 2 PRECEDING AND 2 FOLLOWING EXCLUDE CURRENT ROW) FROM sample ORDER BY id;
SELECT ntile(0) OVER () FROM sample;
SELECT nth_value(id, 0) OVER () FROM sample;

SELECT id,
  count(*) OVER (ORDER BY at_time RANGE '8 minutes' PRECEDING),
  count(*) OVER (ORDER BY zoned_time RANGE BETWEEN CURRENT ROW AND '8 minutes' FOLLOWING),
  count(*) OVER (ORDER BY instant RANGE '1 month' PRECEDING),
  count(*) OVER (ORDER BY length DESC RANGE '12 hours' PRECEDING)
FROM sample ORDER BY id;
SELECT count(*) OVER (ORDER BY at_time RANGE '-1 minute' PRECEDING) FROM sample;
