-- What the checkpoint of the folder beside this file holds.
create role keeper login connection limit 5 valid until '2999-01-01' password 'not a secret';
create role "odd ""role""" valid until 'infinity';
grant "odd ""role""" to keeper with admin option;
alter role keeper set work_mem = '8MB';
alter database postgres set app.greeting = 'it''s here';
grant set on parameter log_statement to keeper;
revoke execute on function pg_sleep(float8) from public;
create schema zoo authorization keeper;
create schema extras;
alter default privileges in schema zoo grant select on tables to "odd ""role""";
create extension citext; create extension hstore schema extras; create extension pg_trgm; create extension btree_gist;
create extension ltree; create extension unaccent; create extension vector;

create type diet as enum ('grass', 'meat');
alter type diet add value 'fish' before 'meat';
create type place as (name text, old int, spot point, meals diet[]);
create type span as range (subtype = float8);
create domain weight as numeric(8, 3) default 1 constraint heavy check (value > 0);
create domain home as place not null;
create collation loose (provider = icu, locale = 'und-u-ks-level1', deterministic = false);
create sequence tags as bigint start 9007199254740993 increment -2 maxvalue 9223372036854775807 minvalue 1;

create table numbers (yes bool, i2 int2, i4 int4, i8 int8, f4 float4, f8 float8, exact numeric, cash money, id oid, x xid, x8 xid8, lsn pg_lsn, t tid);
insert into numbers values
  (true, -32768, 2147483647, -9223372036854775808, 1.1, '-0', 123456789012345678901234567890.1230, 12.34, 4294967295, '7', '18446744073709551615', 'A/B', '(3,4)'),
  (false, 0, -1, 9007199254740991, 'NaN', '-Infinity', -0.50, -1, 0, '0', '1', '0/0', '(0,0)'),
  (null, null, null, null, 'Infinity', 1e308, 'NaN', null, null, null, null, null, null),
  (null, null, null, null, null, 5e-324, '-Infinity', null, null, null, null, null, null);
create table texts (t text collate "de-x-icu", v varchar(5), c char(4), one "char", n name, b bytea, u uuid, bits bit(3), more varbit, ci citext);
insert into texts values
  (e'ünï\n\\😀', '', 'ab', 'x', 'näme', '\x00ff', '123e4567-e89b-12d3-a456-426614174000', '101', '', 'MiXed'),
  (repeat('long ', 100), 'five!', '', '\351', '', '', null, '000', '110011001', '');
create table times (d date, t time, tz timetz, at timestamp, instant timestamptz, length interval);
insert into times values
  ('0044-03-15 BC', '24:00', '01:02:03.000004+05:45', '294276-12-31 23:59:59.999999', '2024-02-29 12:00+01', '-1 year 2 days -00:00:00.000001'),
  ('infinity', '00:00', '00:00-15:59', '-infinity', 'infinity', 'infinity');
create table documents (j json, b jsonb, path jsonpath, words tsvector, search tsquery, pairs extras.hstore, item aclitem, seen pg_snapshot, class regclass, type regtype, config regconfig);
insert into documents values
  ('{"b": 1,  "b": 2}', '{"a": [1, 2.50, null, true, "é"], "big": 1e40, "": {}}', 'strict $.a[*] ? (@ > 1)', 'a:1A fat:2,4', '!a <2> (b:* | c)', 'k=>v, n=>NULL', 'keeper=r*w/postgres', '10:20:12', 'numbers', 'diet', 'english'),
  ('null', '"s"', '$', '', 'x', '', null, null, null, null, null);
create table shapes (p point, l line, s lseg, b box, open path, g polygon, c circle, host inet, net cidr, mac macaddr, mac8 macaddr8);
insert into shapes values ('(1,2.5)', '{1,-1,0}', '[(0,0),(1,1)]', '((0,0),(2,2))', '[(0,0),(1,1),(2,0)]', '((0,0),(1,1),(2,0))', '<(1,1),3>', '::ffff:1.2.3.4/120', '10.0.0.0/8', '08:00:2b:01:02:03', '08:00:2b:01:02:03:04:05');
create table containers (grid int[], names text[], docs jsonb[], places place[], at home, days daterange, part span, many int8multirange, amounts numrange[], vector int2vector);
insert into containers values
  ('[-1:0][2:3]={{1,null},{3,4}}', '{a,NULL,""}', array['[]'::jsonb], array[row('a', 1, '(1,1)', '{fish}')::place, null], row('b', 2, null, '{}'), '[2020-01-01,)', '(1.5,2]', '{[1,3),[9,)}', '{"(,1.0]",empty}', '1 2'),
  ('{}', null, null, '{}', row(null, null, null, null), 'empty', '(,)', '{}', null, null);
alter type place drop attribute old, add attribute open bool;

create text search dictionary bare (template = simple, stopwords = english);
create text search configuration plain (copy = simple);
alter text search configuration plain alter mapping for word, asciiword with unaccent, bare;
create table added (page xml, path ltree, pattern lquery, words ltxtquery, v vector(2), h halfvec, s sparsevec, config regconfig default 'plain');
insert into added values ('<a b="1">é</a>', 'top.left', 'a|b.*{1,2}', 'x & !y*', '[1,2.5]', '[0.1]', '{2:1}/3');
create index on added using hnsw (v vector_l2_ops);
select lo_from_bytea(90001, convert_to(repeat('large ', 1000), 'UTF8'));
grant select on large object 90001 to keeper;

create function zoo.limit_for(eats diet default 'fish') returns int immutable return case eats when 'meat' then 2 else 9 end;
create function zoo.crowd(size int default zoo.limit_for() * 2) returns int language sql immutable as 'select size + 1';
create table zoo.pens (id int generated always as identity primary key, name text collate loose unique, opened daterange,
  exclude using gist (id with =, opened with &&));
create table zoo.animals (
  id serial primary key,
  gone text,
  name varchar(20) not null check (name in ('ada', 'bo', 'cy', 'di')),
  eats diet default 'grass',
  mass weight,
  tag bigint default nextval('tags'),
  pen int references zoo.pens on delete set null deferrable,
  notes jsonb default '{"shy": true}',
  shout text generated always as (upper(name)) stored,
  size int generated always as (length(name))
) with (fillfactor = 80);
insert into zoo.pens (name, opened) values ('North', '[2020-01-01,2021-01-01)'), ('South', null);
insert into zoo.animals (name, gone, pen, eats) values ('ada', 'x', 1, 'meat'), ('bo', 'y', 2, 'fish');
alter table zoo.animals drop column gone;
create unique index on zoo.animals (lower(name) desc nulls last, zoo.limit_for(eats)) include (tag) where mass > 0;
create index on zoo.animals using gin (notes);
create index on zoo.animals using gin (name gin_trgm_ops);
create index on zoo.animals using hash (tag);
create statistics zoo.habits on eats, (mass * 2) from zoo.animals;
comment on column zoo.animals.name is e'two\nlines';
grant select (name), update on zoo.animals to keeper with grant option;
alter table zoo.animals enable row level security;
create policy own_pen on zoo.animals to keeper using (pen in (select id from zoo.pens where pens.id = animals.pen)) with check (zoo.crowd() > size);

create table visits (day date, eats diet, count int default 1) partition by range (day);
create table visits_old partition of visits for values from (minvalue) to ('2020-01-01') partition by list (eats);
create table visits_plants partition of visits_old for values in ('grass', null);
create table visits_rest partition of visits default partition by hash ((count + 1));
create table visits_all partition of visits_rest for values with (modulus 1, remainder 0);
create index on visits (day);
insert into visits values ('2019-05-05', 'grass'), ('2024-01-01', 'meat');
create table staff (name text);
create unlogged table vets (licence int check (licence > 0) no inherit) inherits (staff);
create table spots of place;
insert into vets values ('eve', 3);

create view zoo.diners (who, pen) with (security_invoker) as
  select a.name, p.name from zoo.animals a left join zoo.pens p on p.id = a.pen where a.eats <> 'grass' order by 1;
create view counted as with recursive up (n) as (select 1 union all select n % 3 + 1 from up) cycle n set again to 'y' default 'n' using way
  select n, again, sum(n) over (order by n rows 1 preceding) from up;
create view unmixed as select v, ci is distinct from 'MIXED' as differs from texts;
create materialized view masses as select eats, sum(mass) from zoo.animals group by rollup (eats) order by 1;
create unique index on masses (eats);
create function note_visit() returns trigger language plpgsql set search_path = public
  as $$ begin insert into visits values ('2025-01-01', new.eats); return new; end $$;
create trigger visited after insert or update of eats on zoo.animals for each row when (new.name <> 'cy') execute function note_visit();
create procedure add_pen(name text) begin atomic insert into zoo.pens (name) values (name) on conflict (name) do nothing; end;
create aggregate product(numeric) (sfunc = numeric_mul, stype = numeric, initcond = '1');
create operator !! (rightarg = int, function = zoo.crowd);
create cast (diet as int) with function zoo.limit_for;
create database sibling template postgres;
create database abroad template template0 locale_provider icu icu_locale 'sv';
comment on database abroad is 'Elsewhere';
