create table stock (id int primary key, name text, price numeric(6,2));
insert into stock values (1, 'bolt', 0.25), (2, 'nut', 0.1), (3, 'gear', 12);

create function twice(n int) returns bigint language sql immutable strict as 'select n * 2';
select twice(21), twice(null), twice(n => 4), twice(id) from stock order by id;
create function twice(n int) returns bigint language sql as 'select 1';
create or replace function twice(m int) returns bigint language sql as 'select 1';
create or replace function twice(n int) returns int language sql as 'select 1';
create function label(item stock, prefix text default '#') returns text return prefix || item.id || ' ' || item.name;
select label(s), s.label, label(prefix => '>', item => s) from stock s order by id;

create function cheaper(limit_price numeric) returns setof stock language sql stable
  as 'select * from stock where price < limit_price order by id';
select * from cheaper(1);
select (cheaper(0.2)).name;
create function bounds(variadic anyarray, out low anyelement, out high anyelement) language sql
  as 'select min(x), max(x) from unnest($1) x';
select * from bounds(3, 1, 2);
select bounds(variadic array['b', 'a']);
create function restock(id int, name text) returns table (total bigint)
begin atomic
  insert into stock values (restock.id, name, 1);
  select count(*) from stock;
end;
select * from restock(4, 'axle');
alter table stock drop column price;
create function pair() returns record language sql as $$select 1, 'x'::text$$;
select pair(), * from pair() as (a bigint, b text);
select * from pair() as (a date, b text);

create function wrong() returns int language sql as $$select 'a'::text$$;
create function wrong() returns int language sql as 'select 1, 2';
create function wrong() returns stock language sql as 'select 1';
create function wrong() returns int language sql as 'delete from stock';
create function wrong(int) returns anyelement language sql as 'select 1';
create function wrong(a int default 1, b int) returns int language sql as 'select 1';
create function wrong(variadic int) returns int language sql as 'select 1';
create function wrong() returns int language cobol as 'x';
create function wrong() returns int rows 5 return 1;
create function purge() returns void language sql stable as 'delete from stock';
select purge();
create function endless(n int) returns int language sql as 'select endless(n + 1)';
select endless(1);

create function shown() returns text language sql set extra_float_digits = 2 set app.mode = 'inner'
  as $$select current_setting('extra_float_digits') || current_setting('app.mode')$$;
select shown(), current_setting('extra_float_digits');
alter function shown() set extra_float_digits = 3 stable cost 7;
select shown(), provolatile, procost, proconfig from pg_proc where proname = 'shown';
create function plus(int, int) returns int language internal strict immutable as 'int4pl';
select plus(2, 3), plus(null, 1);

create procedure rename_item(inout name text, item int) language sql
  as 'update stock set name = upper(rename_item.name) where id = item returning name';
call rename_item('cog', 3);
select rename_item('cog', 3);
call twice(1);
drop function rename_item;
drop procedure rename_item(text, int);
drop function if exists missing(int, text), twice;

create aggregate product(numeric) (sfunc = numeric_mul, stype = numeric);
create aggregate gathered(anycompatible) (sfunc = array_append, stype = anycompatiblearray, initcond = '{}');
create function middle(int[]) returns int return $1[(cardinality($1) + 1) / 2];
create function push(int[], int) returns int[] return $1 || $2;
create aggregate median(int) (sfunc = push, stype = int[], finalfunc = middle);
select product(n), gathered(n order by n desc), median(n order by n) from (values (2), (null), (7), (3)) v (n);
select product(n) over (order by n rows 1 preceding) from generate_series(1, 4) n;
create aggregate wrong(int) (sfunc = push, stype = text);
create aggregate wrong(int) (sfunc = push);
drop function push;
drop function median(int);

create function near(int, int) returns boolean return abs($1 - $2) < 2;
create operator =~= (leftarg = int, rightarg = int, function = near, commutator = =~=, negator = !~=);
select 1 =~= 2, 1 =~= any (array[5, 7]);
select 1 !~= 2;
create operator =~= (leftarg = int, rightarg = int, function = near);
create operator ### (leftarg = int, function = near);
drop operator =~= (int, int);

create type point2 as (x int, y int);
create function diagonal(int) returns point2 return row($1, $1);
create cast (int as point2) with function diagonal(int) as assignment;
select 4::point2;
create cast (int as point2) with inout;
create cast (text as point2) with function diagonal(int);
drop function diagonal;
drop cast (int as point2);
drop cast if exists (int as point2);
