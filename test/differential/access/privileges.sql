-- Roles belong to the whole server, so this script drops all that it makes.
create role grants_owner;
create role grants_ann;
create role grants_bob;
create schema shop authorization grants_owner;
set search_path = shop, public;
set role grants_owner;
create table items (id serial primary key, name text unique, cost int check (cost > 0), code int generated always as identity);
insert into items (name, cost) values ('pen', 2), ('ink', 5);
create view names as select id, name from items;
create view own_names with (security_invoker) as select id, name from items;
create materialized view costs as select cost from items;
create function twice(int) returns int language sql return $1 * 2;
create procedure idle() language sql as 'select 1';
create type mood as enum ('ok');
revoke all on all routines in schema shop from public;
revoke usage on type mood from public;

-- Schemas
set role grants_ann;
select current_schemas(false);
select * from items;
select * from shop.items;
create table public.mine ();
create schema mine;
set role grants_owner;
grant usage on schema shop to grants_ann, grants_bob;
set role grants_ann;
create table mine ();

-- Nothing is granted yet
select count(*) from items;
select * from names;
select twice(1);
call idle();
do $$ begin perform twice(1); end $$;
do $$ declare n int := twice(1); begin end $$;
select nextval('items_id_seq');
truncate items;
copy items to stdout;
refresh materialized view costs;
reindex table items;
analyze items;
checkpoint;
drop table items;
drop function twice;
alter table items add x int;
alter type mood add value 'no';
comment on column items.name is 'x';
create index on items (cost);
create temp table mine (m mood);
create temp table mine (like items);
select * from pg_authid;
grant select on items to grants_bob;

-- Columns and views
set role grants_owner;
grant select (id, name), update (cost), insert (name, cost) on items to grants_ann;
grant select, update on names, own_names to grants_bob;
set role grants_ann;
select count(*), max(name) from items;
select cost from items;
select items from items;
select id from items where cost > 1;
select id from items for update;
update items set cost = 3 where id = 1;
update items set cost = cost + 1;
update items set name = 'x';
update items set cost = 3 returning cost;
delete from items;
insert into items (name, cost) values ('cap', 1);
copy items (id, name) to stdout;
copy items (cost) to stdout;
select has_table_privilege('items', 'select'), has_any_column_privilege('items', 'select'),
  has_column_privilege('items', 'name', 'select'), has_column_privilege('items', 'cost', 'select');
set role grants_owner;
grant usage on sequence items_id_seq to grants_ann;
set role grants_ann;
insert into items (name, cost) values ('cap', 1);
insert into items (name, cost) values ('cap', 1);
insert into items (name, cost) values ('nib', 0);
insert into items (name, cost) values ('cap', 1) on conflict (name) do update set cost = 4;
insert into items (name, cost) values ('cap', 1) on conflict (name) do update set cost = excluded.cost;
merge into items using (values (1)) v (n) on id = n when matched then update set cost = 9;
merge into items using (values (1)) v (n) on id = n when matched then delete;
select setval('items_id_seq', 50);
set role grants_bob;
select * from names order by id;
select * from own_names;
update names set name = 'quill' where id = 1;
update own_names set name = 'quill' where id = 1;
delete from names;

-- Grant options
set role grants_owner;
grant select on items to grants_ann with grant option;
grant select on items to public with grant option;
grant usage on items to grants_ann;
grant execute on items to grants_ann;
grant fly on items to grants_ann;
grant delete (id) on items to grants_ann;
grant select (nope) on items to grants_ann;
grant insert on items_id_seq to grants_ann;
grant select on items_pkey to grants_ann;
set role grants_ann;
grant select, delete on items to grants_bob with grant option;
grant delete on items to grants_bob;
set role grants_bob;
grant select on items to grants_ann with grant option;
set role grants_owner;
select relacl from pg_class where relname = 'items';
revoke select on items from grants_ann;
revoke select on items from grants_ann cascade;
select relacl, array(select attacl::text from pg_attribute where attrelid = c.oid and attnum > 0 order by attnum)
  from pg_class c where relname = 'items';
select grantee, column_name, privilege_type from information_schema.column_privileges
  where table_name = 'items' and grantee = 'grants_ann' order by 2, 3;
alter table items owner to grants_ann;

-- Default privileges, and a change of owner
alter default privileges in schema shop grant select on tables to grants_bob;
alter default privileges revoke execute on functions from public;
alter default privileges for role grants_ann grant select on tables to grants_bob;
alter default privileges in schema shop grant usage on schemas to grants_bob;
create table later (a int);
create function later() returns int language sql return 1;
select defaclobjtype, defaclnamespace::regnamespace, defaclacl from pg_default_acl order by 1;
select relacl, (select proacl from pg_proc where proname = 'later') from pg_class where relname = 'later';
reset role;
alter table later owner to grants_bob;
select relacl from pg_class where relname = 'later';

-- Predefined roles and built-in objects
grant pg_read_all_data to grants_bob;
revoke execute on function md5(text) from public;
revoke usage on language plpgsql from public;
set role grants_bob;
select count(cost) from items;
delete from items;
select md5('a');
do $$ begin end $$;
reset role;
drop owned by grants_bob;
drop owned by grants_ann;
drop owned by grants_owner;
drop role grants_owner, grants_ann, grants_bob;
