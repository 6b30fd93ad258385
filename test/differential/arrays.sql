-- Text form
SELECT ' { a b , "c,d" , NULL , "NULL" , \NULL, "" , e\  } '::text[], '[0:1][2:2]={{1},{2}}'::int[], '{{},{}}'::int[];
SELECT '{abc}'::varchar(2)[], '{1.25}'::numeric(2, 1)[];
SELECT '{1,2'::int[];
SELECT '{1,,2}'::int[];
SELECT '{{1},2}'::int[];
SELECT '{{1},{2,3}}'::int[];
SELECT '[1:3]={1}'::int[];
SELECT '{"a"b}'::text[];
SELECT '{1} x'::int[];
SELECT '1 2'::int2vector, ('3 4'::oidvector)[0], array_dims(''::oidvector), '9'::oidvector < '1 1'::oidvector;

-- Subscripts
SELECT a[1][2], a[1], a[3][1], a[:1], a[2:][2:9], a[2:1], a[1:2][2] FROM (VALUES ('{{1,2,3},{4,5,6}}'::int[])) v (a);
CREATE TABLE shelves (line int[], grid int[]);
INSERT INTO shelves VALUES (NULL, '{{1,2},{3,4}}');
UPDATE shelves SET line[3] = 1, grid[2][1] = 9 RETURNING *;
UPDATE shelves SET line[0] = 2, grid[:][2:2] = '{7,8}' RETURNING *;
UPDATE shelves SET line[5:6] = '{5,6,7}' RETURNING *;
UPDATE shelves SET line[1:3] = '{1}';
UPDATE shelves SET grid[3][1] = 1;
UPDATE shelves SET grid[1] = 1;
UPDATE shelves SET line[2147483647] = 1;

-- Building
SELECT ARRAY[ARRAY[1], ARRAY[2]], ARRAY[NULL::int[]], ARRAY(SELECT ARRAY[n, n] FROM generate_series(1, 2) n);
SELECT ARRAY[ARRAY[1], ARRAY[2, 3]];
SELECT 0 || '[5:5]={1}'::int[], '[5:5]={1}'::int[] || 2, '{{1,2}}'::int[] || '{3,4}'::int[], NULL::int[] || 1, '{1}'::int[] || NULL;
SELECT '{{1,2}}'::int[] || '{3}'::int[];
SELECT '{{1,2}}'::int[] || 3;
SELECT array_fill('x'::text, '{2,1}', '{0,3}'), array_fill(1, '{0}'), array_to_string('{1,NULL,2}'::int[], '-', '?');
SELECT array_fill(1, '{-1}');
SELECT array_agg(n) OVER (ORDER BY n) FROM unnest('{1,2,NULL}'::int[]) n;
SELECT array_agg(a) FROM (VALUES ('{1}'::int[]), ('{1,2}')) v (a);
SELECT generate_subscripts('[-1:1]={1,2,3}'::int[], 1, true);

-- Searching and arranging
SELECT '{1.0,2}'::numeric[] @> '{1.00}', '{NULL}'::int[] && '{NULL}', '{}'::int[] <@ '{}', '{NaN}'::float8[] = '{NaN}';
SELECT ARRAY(SELECT generate_series(1, 100)) @> ARRAY(SELECT generate_series(n, n + 50)) FROM generate_series(50, 51) n;
SELECT array_position(a, NULL), array_position(a, 1, 1), array_positions(a, 1), array_remove(a, 1), array_replace(a, NULL, 0)
FROM (VALUES ('[0:2]={1,NULL,1}'::int[])) v (a);
SELECT array_position('{{1}}'::int[], 1);
SELECT array_sort(a), array_sort(a, true), array_sort(a, true, false), array_reverse(a), trim_array(a, 1)
FROM (VALUES ('[0:2]={2,NULL,1}'::int[]), ('{{2,1},{1,NULL},{1,3}}')) v (a);
SELECT trim_array('{1}'::int[], 2);
SELECT width_bucket(n, '{1,3,3,7}'::int[]) FROM generate_series(0, 8) n;
SELECT array_sort(array_shuffle('{1,2,3,4,5}'::int[])), array_dims(array_sample('{{1},{2},{3}}'::int[], 2));
SELECT DISTINCT a FROM (VALUES ('{1}'::int[]), ('{1}'), ('{{1}}'), ('[0:0]={1}'), ('{NULL}'), ('{}'), ('{1,0}')) v (a) ORDER BY a;
SELECT ARRAY['{}'::json] = ARRAY['{}'::json];

-- Records and enums
SELECT ROW(1, NULL, '', 'a "b" \', ARRAY['x y'], ROW(2, 'c,d'));
CREATE TYPE priced AS (name text, price numeric);
SELECT ' ( a"b,""c"\) ,1.0) '::priced, '(,)'::priced;
SELECT '(a)'::priced;
SELECT '(a,1,2)'::priced;
SELECT '(a,1'::priced;
SELECT '(a,1)'::record;
SELECT a = b, a *= b, a < '(a,)'::priced FROM (VALUES ('(a,1.0)'::priced, '(a,1.00)'::priced)) v (a, b);
SELECT a < b FROM (SELECT ROW(1, 2) a, ROW(2, 'x'::text) b) v;
SELECT record_lt(ROW(1, 2), ROW(1, 'x'::text));
SELECT record_eq(ROW(1), ROW(1, 2));
CREATE TYPE size AS ENUM ('small', 'medium', 'large');
SELECT enum_first(NULL::size), enum_last(NULL::size), enum_range('medium'::size, NULL), enum_range('large'::size, 'small');
SELECT array_sort('{large,small,medium}'::size[]), 'small'::size < 'large';
SELECT 'huge'::size;
