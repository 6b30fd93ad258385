-- INSERT with rows of literals, which takes a direct path. It must agree with any other way to insert.
create type mood as enum ('low', 'high');
create domain short as varchar(3) check (value <> 'bad');
create type pair as (a int, b text);
create table item (
  id serial, small int2, big int8, price numeric(6, 2), ratio float4, name varchar(4), code char(3), note text,
  flag bool, day date, moment timestamptz(0), span interval minute, doc jsonb, tags text[], mood mood, tag short, pair pair
);

-- Each kind of literal goes into each fitting column
insert into item (small, big, price, ratio) values (1, 2, 3, 4), (-1.5, 2147483648, 1.005, 0.1), ('7', '8', '9.999', 'NaN');
insert into item (big, price) values (-2147483648, -0.0), (999999999999999999, 00012), (9223372036854775807, 1e2);
insert into item (name, code, note) values ('ab  ', 'x', 12), ('abcd    ', N'y ', true), (N'né ', 'ü', 'it''s, (fine)'), (1.5, 42, N'pad  ');
INSERT INTO "item"(flag,day,moment,span)VALUES(TRUE,'2024-02-29','2024-01-01 10:00:00.6+02','90'),(false,NULL,'2024-03-01'::date,'1 day 2 seconds'::interval);
insert into item (doc, tags, mood, tag, pair) values ('{"b": 1, "a": [2]}', '{a,"b c"}', 'low', 'abc', '(1,x)'),
  ('[1]'::json, '{z}'::varchar[], 'high'::mood, 12, null::pair), (null, null, null, null, null) returning id, doc, tag;
insert into item values (100, 1), (101, 2);
insert into item (code, note) values ('abc'::char, 'a'
  'b'), ('q', '');
select * from item order by id;

-- A value that does not fit fails before any row is inserted, and so before the sequence moves
insert into item (small) values (1), (40000);
insert into item (small) values (1), ('x');
insert into item (name) values ('ok'), ('too long');
insert into item (name) values ('too long');
insert into item (price) values (1), (10000);
insert into item (mood) values ('low'), ('middle');
insert into item (flag) values (true), (1);
insert into item (small) values (1), ('1'::text);
insert into item (small) values (null::text);
insert into item (small) values ('1'::nothing);
select last_value from item_id_seq;

-- A domain is checked for each row in turn
insert into item (tag) values ('ok'), ('bad');
select last_value from item_id_seq;

-- Faults of the statement around the rows
insert into item (small, big) values (1, 2), (3);
insert into item (small, big) values (1), (3);
insert into item (small) values (1, 2);
insert into item (small, small) values (1, 2);
insert into item (nothing) values (1);
insert into nothing values (1);
insert into item (small) values (1), (2) returning nothing;
insert into item (small) values (1), (2) oops;
insert into item (small) values (1), (2),;
insert into item (small) values (3), (1), (2) order by 1 limit 2 returning small;
insert into item (small) values (1) union values (1) returning small;
insert into item (tags[2], pair.a) values ('x', 1) returning tags, pair;

-- Conflicts, identities, views and partitions
create table keyed (id int generated always as identity, k int primary key, v text default 'none', twice int generated always as (k * 2) stored);
insert into keyed (k, v) values (1, 'a'), (2, 'b');
insert into keyed (k, v) values (2, 'c'), (3, 'd') on conflict (k) do update set v = excluded.v || '!' returning *;
insert into keyed (k, v) values (4, 'e'), (4, 'f') on conflict (k) do update set v = excluded.v;
insert into keyed (id, k) values (50, 5);
insert into keyed (id, k) overriding system value values (50, 5) returning *;
insert into keyed (k, twice) values (6, 1);
create view small_keys as select k from keyed where k < 10 with check option;
insert into small_keys values (7), (8) returning *;
insert into small_keys values (9), (10);
create table parted (k int) partition by range (k);
create table part_one partition of parted for values from (0) to (10);
insert into parted values (1), (2) returning tableoid::regclass;
insert into parted values (3), (20);

-- The same text follows changes of the table and its types
insert into keyed (k, v) values (20, '1.50') returning v;
alter table keyed alter v drop default, alter v type numeric(3, 1) using null;
insert into keyed (k, v) values (21, '1.50') returning v;
insert into item (mood) values ('new') returning mood;
alter type mood add value 'new';
insert into item (mood) values ('new') returning mood;
alter type mood rename value 'new' to 'newer';
insert into item (mood) values ('new') returning mood;
set datestyle = 'iso, dmy';
insert into item (day) values ('01/02/2024') returning day;
set datestyle = 'iso, mdy';
insert into item (day) values ('01/02/2024') returning day;
