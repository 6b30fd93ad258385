-- json keeps its text, and jsonb normalizes it
select ' {"b" : 1.10,"a":1e2, "b":-0 } '::json, ' {"b" : 1.10,"a":1e2, "b":-0 } '::jsonb;
select '"\u0000"'::json, json_array_length('["\ud800"]');
select '{"a": 1, "b": "\u0000"}'::json -> 'a';
select '"\u0000"'::jsonb;
select '{"a": {"b": 1}, "a": 2}'::json #> '{a,b}', ' 1 '::json #> '{}', '7'::jsonb -> 0;

-- order, grouping and casts
select v from unnest('{"[]",1,"null","\"b\"","\"B\"",true,"[2]","[1,1]","{}","{\"aa\":1}","{\"b\":1}",-1.5}'::jsonb[]) v order by v;
select count(*) from unnest('{1,1.0,1.00,10,"[1]","[1.0]","\"1\""}'::jsonb[]) v group by v;
select '1.5'::jsonb::int2, '1.5'::jsonb::int8, '1.50'::jsonb::numeric, '0.1'::jsonb::float4, 'null'::jsonb::bool;
select '1'::jsonb::bool;
select '40000'::jsonb::int2;
select '{"b":1, "a":2}'::json::jsonb::json;

-- SQL values as JSON
create type mood as enum ('calm');
create domain positive as int check (value > 0);
create table thing (id positive, gone int, "Name" text, tags text[], seen timestamptz, mood mood);
insert into thing values (1, 0, E'a"\n', '{x,NULL}', '2024-02-29 12:00+00', 'calm'), (2, 0, null, '{}', 'infinity', null);
alter table thing drop column gone;
set timezone = 'Asia/Kolkata';
select to_json(t), to_jsonb(t), row_to_json(t, true) from thing t;
select json_agg(t order by id), jsonb_agg(t order by id desc), json_agg_strict("Name"), jsonb_agg_strict(mood) from thing t;
select json_object_agg(id, tags order by id), jsonb_object_agg_strict(id, "Name") from thing;
select json_agg(id), jsonb_object_agg(id, id) from thing where false;
select id, json_agg(id) over (order by id), jsonb_object_agg(id, mood) over (order by id) from thing;
select json_object_agg_unique_strict(1, "Name") from thing;
select jsonb_object_agg_unique(1, id) from thing;
select json_object_agg("Name", id) from thing;
select jsonb_object_agg("Name", id) from thing;
select to_json(v), to_jsonb(v) from unnest('{1e20,1e-7,-0,NaN,-Infinity}'::float8[]) v;
select to_json(date '0044-03-15 BC'), to_jsonb(interval '1 day'), to_json('\x01'::bytea), to_jsonb(1::oid);
select array_to_json(array[[[1, 2]], [[3, null]]], true), to_jsonb(array[[[1, 2]], [[3, null]]]);
select json_build_object(true, 1, 1.50, row(1, 'a'), 'k', null), jsonb_build_array('a', 1, '{"a":1}'::json);
select json_build_array(variadic array[1, null]), jsonb_build_object(variadic '{a,b}'::text[]), json_build_array(variadic null::int[]);
select jsonb_build_object('a', 1, null, 2);
select json_build_object(array[1], 1);
select json_object('{{a,1},{b,NULL}}'), jsonb_object('{a,b}', '{1,2}'), json_object('{}');
select jsonb_object('{a,NULL}', '{1,2}');

-- JSON as rows
create type inner_row as (x int, y varchar(2));
create type outer_row as (n positive, grid int[], part inner_row, parts inner_row[], raw json, doc jsonb);
select * from json_populate_record(null::outer_row, '{"n": "3", "grid": [[1], [null]], "part": "(1,a)", "parts": [{"y": 5}], "raw": [1,  2], "doc": "s"}');
select * from jsonb_populate_recordset(row(1, null, row(7, 'b'), null, null, null)::outer_row, '[{"part": {"y": "c"}}, {"n": null}]');
select jsonb_populate_record(null::outer_row, '{"n": 0}');
select jsonb_populate_record(null::outer_row, '{"grid": [[1], 2]}');
select json_populate_record(null::outer_row, '{"grid": [[1], []]}');
select jsonb_populate_record_valid(null::inner_row, '{"y": "abc"}'), jsonb_populate_record_valid(null::inner_row, '{"x": 1}');
select jsonb_populate_record(row(1, 2), '{"f2": 5}');
select * from json_to_recordset('[1]') as t (a int);

-- assignment
create table document (id int, doc jsonb);
insert into document values (1, null), (2, '{"a": [1]}');
update document set doc['a'][3]['b'][1] = 'true', doc['c'] = null returning *;
update document set doc['a'][-9] = '1';
update document set doc['c']['d'] = '1';
update document set doc = null;
update document set doc[1] = '1' returning *;

-- paths
select jsonb_path_query('[{"n": 1.5, "s": "abc"}, {"o": {"p": 1}}]', '$.**.keyvalue()', silent => true);
select jsonb_path_query('"29|02|2024 +3"', '$.datetime("dd|mm|yyyy TZH")', silent => true);
select jsonb_path_query('"29.02.2024 07:05 +3"', '$.datetime("dd.mm.yyyy HH24:MI TZH")');
select jsonb_path_query_tz('"2024-02-29"', '$.timestamp_tz(9)');
select jsonb_path_query('["2024-02-29", "2024-02-29 00:00:00+00"]', '$[0].datetime() < $[1].datetime()', silent => true);
select '$.a ? (@ like_regex "\\d" flag "qmi" && !(@ starts with $"a b"))[0x10 to 1_000, last].**{2 to last}'::jsonpath;

-- indexes
create table event (id int, doc jsonb, labels int[]);
insert into event
select i, jsonb_build_object('kind', 'k' || i % 7, 'f' || i % 5, jsonb_build_array(i % 3, jsonb_build_object('n', i % 11))), array[i % 4, i % 6]
from generate_series(1, 2000) i;
insert into event values (0, '["f1", {}]', '{}'), (-1, '"f1"', '{NULL}'), (-2, null, null);
create index event_doc on event using gin (doc, labels);
select count(*), sum(id) from event where doc @> '{"kind": "k3", "f1": [2.0]}';
select count(*), sum(id) from event where doc ? 'f1' or doc ?& '{kind,f2}';
select count(*), sum(id) from event where doc ?| '{f3,NULL}' and labels && '{5}';
select count(*), sum(id) from event where doc @? '$.** ? (@.n == 4)';
select count(*), sum(id) from event where labels <@ '{0,2}' and doc @> '[]';
drop index event_doc;
create index on event using gin (doc jsonb_path_ops) where id > 100;
select count(*), sum(id) from event where id > 100 and doc @@ '$.f0[*].n == 1 || $.kind == "k0"';
select count(*), sum(id) from event where id > 100 and doc @> '{}';

-- a cast to json decides how a user's type becomes JSON
create function mood_json(mood) returns json language sql as $$ select json_build_object('mood', $1::text) $$;
create cast (mood as json) with function mood_json(mood);
select to_json(mood), to_jsonb(array[mood]), jsonb_build_object('m', mood) from thing;
select json_build_object('calm'::mood, 1);
select jsonb_set_lax('{"a": 1}', '{a}', null, true, 'use_json_null'), jsonb_set_lax('{"a": 1}', '{a}', null, true, 'delete_key'),
  jsonb_set_lax('{"a": 1}', '{a}', null, true, 'return_target');

-- Numbers on both sides of the short whole ones, which are compared by value.
with number(n) as (select jsonb_array_elements('[0, 0.0, 9, 10, 10.0, 9.5, -9, -10, 999999999, 1000000000, 4294967306]'))
select a.n::text, b.n::text, jsonb_cmp(a.n, b.n), a.n @> b.n from number a, number b order by 1, 2;
