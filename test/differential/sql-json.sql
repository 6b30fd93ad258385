create domain required as int not null;
create domain word as text check (value <> 'x');
create type pair as (a int, b text);

-- constructors
select json('{"a":  1}'), json('1'::bytea), json('{"a":1}'::jsonb), json(null), json_scalar('a'), json_scalar(1.50), json_scalar(null);
select json('{"a": {"b": 1, "b": 2}}' with unique keys);
select json('{}'::jsonb with unique keys);
select json('1' returning jsonb);
select json_serialize('[1,  2]'), json_serialize('1'::bytea returning bytea), json_serialize('1' returning char(3));
select json_serialize(1);
select json_object('a': 1, 'b' value '[1]' format json, 'c': null absent on null), json_object(1: 'null'::jsonb, 2: 2 absent on null);
select json_object('a': null, 'a': 1 absent on null with unique keys);
select json_object(null: null absent on null);
select json_object('a': 1 returning int);
select json_array(1, null), json_array(null null on null returning bytea), json_array('1'::jsonb, '{"b":1, "a":2}'::json returning text);
select json_array(1, 2 returning varchar(2));
select json_array(select i from generate_series(1, 3) i order by i desc), json_array(select 1 where false);
select json_arrayagg(nullif(i, 2) order by i desc returning jsonb), json_objectagg(i: i * i returning jsonb) filter (where i > 1) from generate_series(1, 3) i;
select json_arrayagg(i returning text) over (order by i), json_objectagg(i % 2: i returning jsonb) over (order by i) from generate_series(1, 3) i;
select json_objectagg(i % 2: i with unique keys) from generate_series(1, 3) i;
select t, t is json, t is json scalar, t is not json array, t is json object with unique keys
from unnest(array['1', ' ', '[]', '{"a": 1, "a": 1}', '{"\u0000": 1}', null]) t;
select 1 is json;

-- query functions
select json_value('true', '$'), json_value('true', '$' returning word), json_value('"a"', '$' returning jsonb), json_value('"x"', '$' returning word);
select json_value('"2024-02-29T01:02:03"', '$.datetime()'), json_value('1.26', '$' returning numeric(2, 1)), json_value('[1]', '$');
select json_value(null::jsonb, '$' returning required);
select json_value('1', '$.a' returning required default null on empty error on error);
select json_value('1', '$.a' returning int default 1.6 on empty), json_value('1', '$.a' default '"x"'::jsonb on empty);
select json_value('1', '$.a' returning varchar(2) default 'abc' on empty);
select json_value('1', '$.a' returning varchar(2) default 'abc'::varchar on empty);
select json_value('1', '$.a' returning numeric(2, 1) default 1.26 on empty);
select json_value('1', '$.a' default 'a' collate "C" on empty);
select json_value('1', '$.a' error on empty);
select json_value('1', '$x');
select json_query('"(1,a)"', '$' returning pair omit quotes), json_query('{"a": 1}', '$' returning pair), json_query('[[1], [2]]', '$' returning int[]);
select json_query('[1]', '$[*]' with wrapper), json_query('[1]', '$[*]' with conditional wrapper), json_query('[]', '$[*]' empty object on empty);
select json_query('1', '$x' passing '{"a":1}' as x), json_query('1', '$x' passing '{"a":1}' format json as x), json_query('1', '$x' passing array[1] as x);
select json_query('1', '$x' passing 0.1::float4 as x, 2 as x), json_query('1', '$x.type()' passing now() as x), json_query('1', '$x' passing null::int as x);
select json_query('1', '$x' passing 'a'::char(3) as x);
select json_exists('1', 'strict $.a'), json_exists('1', 'strict $.a' unknown on error), json_exists('1'::bytea format json, '$'::text);
select json_exists(1, '$');
select json_exists('1', '$' returning int);

-- a default is evaluated only when it is needed
create sequence counter;
select json_value(doc, '$.a' returning int default nextval('counter') on empty) from unnest('{"{\"a\": 9}",1,2}'::jsonb[]) doc;
select * from json_table('[{"a": 9}, 1]', '$[*]' columns (a int default nextval('counter') on empty));

-- JSON_TABLE
create table shelf (id int, doc jsonb);
insert into shelf values (1, '[{"n": "a", "x": [1, 2], "y": [{"z": [3]}, {"z": []}]}, {"n": "b"}]'), (2, null), (3, '7');
select id, t.* from shelf left join json_table(doc, 'strict $[*]' passing id as least columns (
  nested '$.x[*] ? (@ > $least)' columns (x int path '$'),
  nested '$.y[*]' columns (yi for ordinality, nested '$.z[*]' columns (z int path '$')),
  i for ordinality, n text, has int exists path '$.x', whole text format json path '$.x', list int[] path '$.x'
)) t (renamed) on true;
select * from json_table('[1]', '$[*]' columns (a int path 'strict $.a') error on error);
select * from json_table('[1]', '$[*]' columns (nested 'strict $.b' columns (b int)) error on error);
select * from json_table('[1]', '$[*]' columns (a int2 exists path '$'));
select * from json_table('[1]', '$' as a columns (a int));
select * from json_table('[1]', '$' as a columns (b int) plan (a));

-- indexes
create index on shelf (json_value(doc, '$.n'));
create index on shelf (json_value(doc, '$.n.date()'));
create index on shelf ((json_array(id returning text)));
create index on shelf ((json_array(date '2024-02-29' + id returning text)));

-- definitions print as they were written
create view constructed as
select json_object('a': 1, 'b': '[1]' format json absent on null with unique returning text) as a, json_array(1, null null on null) as b,
  json('1' with unique) as c, json_scalar(id) as d, json_serialize('1'::bytea format json encoding utf8 returning bytea) as e,
  '1' is not json array with unique keys as f, json_exists('1', '$' passing 1 as x true on error) as g,
  json_value(doc, '$' returning int default 1 on empty) as h, json_query(doc, '$' returning text omit quotes empty on error) as i
from shelf;
select pg_get_viewdef('constructed'), pg_get_viewdef('constructed', true);
create view tabulated as
select * from json_table('[1]', '$[*]' passing 1 as x columns (o for ordinality, a int exists path '$', b text, d json path '$' with wrapper,
  nested '$.a' as n columns (z int default 1 on error), nested '$.b' columns (y int)) error on error);
select pg_get_viewdef('tabulated', true);
create view aliased as select t.* from shelf, json_table(doc, '$' columns (a int, b text format json)) as t;
select pg_get_viewdef('aliased');
create view worded as select 1 from json_table('1', '$' columns (a word));
drop domain word;
