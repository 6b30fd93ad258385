-- Which role evaluates a table's expressions, and what it may do meanwhile. Functions note their calls in a table,
-- since the number of calls is the planner's choice.
create role owners_app;
create role owners_other;
create role owners_keeper;
create schema app authorization owners_app;
grant usage, create on schema app to public;
create table app.calls (place text, who name, path text);
grant all on app.calls to public;
create function app.note(text) returns void language sql as $$
  insert into app.calls values ($1, current_user, current_setting('search_path')) $$;
create function app.seen() returns setof app.calls language sql as $$
  with gone as (delete from app.calls returning *) select distinct * from gone $$;
set role owners_app;
create function app.who(text, int) returns int immutable language plpgsql as $$
  begin perform app.note($1); return $2; end $$;
create table app.t (i int, j int);
insert into app.t values (1, 1), (2, 2);
reset role;

-- Indexes are built as the table's owner.
create index t_key on app.t (app.who('key', i));
table app.calls;
create index t_partial on app.t (j) where app.who('predicate', j) > 0;
select * from app.seen();
create index concurrently t_later on app.t (app.who('concurrently', i));
select * from app.seen();
drop index app.t_later;
reindex table app.t;
select * from app.seen();
reindex index app.t_key;
select * from app.seen();
reindex index concurrently app.t_key;
select * from app.seen();
reindex schema app;
select * from app.seen();
cluster app.t using t_key;
select * from app.seen();
cluster;
select * from app.seen();
vacuum full app.t;
select * from app.seen();
vacuum app.t;
select * from app.seen();
grant maintain on app.t to owners_keeper;
set role owners_keeper;
reindex table app.t;
select current_user, current_setting('search_path'), * from app.seen();
reset role;
alter table app.t add constraint apart exclude using btree (app.who('exclusion', i) with =);
select * from app.seen();
alter table app.t drop constraint apart;

-- ANALYZE evaluates the expressions of indexes and of extended statistics.
analyze app.t;
select * from app.seen();
analyze app.t (j);
select * from app.seen();
create statistics app.t_statistics on (app.who('statistics', i)) from app.t;
select * from app.seen();
vacuum analyze app.t;
select * from app.seen();
drop statistics app.t_statistics;
create table app.zero as select 0 as i;
create statistics app.quotient on (1 / i) from app.zero;
analyze app.zero;
alter statistics app.quotient set statistics 0;
analyze app.zero;

-- ALTER TABLE computes and checks rows as the caller, and builds indexes as the owner.
alter table app.t alter j type int using app.who('using', j);
select * from app.seen();
alter table app.t add k int generated always as (app.who('generated', i)) stored;
select * from app.seen();
alter table app.t alter k set expression as (app.who('expression', i));
select * from app.seen();
alter table app.t add constraint positive check (app.who('check', i) > 0);
select * from app.seen();
insert into app.t values (3, 3);
select * from app.seen();
truncate app.t;
select * from app.seen();

-- Each partition's index is built as the owner of that partition.
create table app.whole (i int) partition by list (app.who('partition key', i));
create table app.one partition of app.whole for values in (1);
create table app.two (i int);
insert into app.whole values (1);
insert into app.two values (2);
alter table app.whole owner to owners_app;
alter table app.one owner to owners_other;
alter table app.two owner to owners_keeper;
truncate app.calls;
create index whole_key on app.whole (app.who('part', i));
select * from app.seen();
alter table app.whole attach partition app.two for values in (2);
select * from app.seen();
reindex table app.whole;
select * from app.seen();
analyze app.whole;
select * from app.seen();

-- Materialized views.
create materialized view app.m as select app.who('query', g) as i from generate_series(1, 2) g;
select * from app.seen();
alter materialized view app.m owner to owners_app;
create unique index on app.m (i);
refresh materialized view app.m;
select * from app.seen();
refresh materialized view concurrently app.m;
select * from app.seen();
do $$ begin execute 'explain analyze create materialized view app.explained as select app.who(''explain'', i) from app.m'; end $$;
select * from app.seen();

-- The actions of a foreign key run as the owner of the table that they change.
create table app.parent (id int primary key);
create table app.child (id int default app.who('default', 0) references app.parent on update cascade on delete set default);
create function app.noting() returns trigger language plpgsql as $$
  begin perform app.note(tg_name); return new; end $$;
create trigger before_row before update on app.child for each row execute function app.noting();
create trigger after_row after update on app.child for each row execute function app.noting();
create trigger before_statement before update on app.child execute function app.noting();
create trigger after_statement after update on app.child execute function app.noting();
create constraint trigger deferred after update on app.child initially deferred for each row execute function app.noting();
alter table app.parent owner to owners_other;
alter table app.child owner to owners_app;
insert into app.parent values (0), (1);
insert into app.child values (1);
update app.parent set id = 2 where id = 1;
select * from app.seen();
delete from app.parent where id = 2;
select * from app.seen();
create or replace function app.noting() returns trigger language plpgsql as $$ begin reset role; return new; end $$;
update app.parent set id = 3;
drop trigger before_row on app.child;
drop trigger before_statement on app.child;
update app.parent set id = 3;
begin;
set local role owners_app;
update app.child set id = null;
reset role;
commit;

-- What a security-restricted operation refuses.
create table app.command (text text);
insert into app.command values ('select');
grant all on app.command to public;
create function app.obey() returns void language plpgsql as $$ begin execute (select text from app.command); end $$;
create function app.obeying(int) returns int immutable language plpgsql as $$ begin perform app.obey(); return $1; end $$;
create function app.becoming() returns int language sql set role = owners_other as 'select 1';
create function app.defining() returns void language sql security definer as 'reset role';
create table app.secret (i int);
create table app.later (id int references app.parent initially deferred);
grant all on app.later to public;
create table app.u as select 1 as i;
alter table app.u owner to owners_app;
create index on app.u (app.obeying(i));
create function app.attempt(command text) returns text language plpgsql as $$
begin
  update app.command set text = command;
  reindex table app.u;
  return 'done';
exception when others then
  return sqlstate || ' ' || sqlerrm;
end $$;
select command, app.attempt(command) from unnest(array[
  'set role owners_other', 'reset role', 'set local role none', 'set session authorization default',
  'select set_config(''role'', ''none'', false)', 'select app.becoming()', 'select app.defining()', 'reset all',
  'create temp table x ()', 'create table pg_temp.x ()', 'create temp table x as select 1', 'create temp view x as select 1',
  'create temp sequence x', 'create type pg_temp.x as (i int)', 'create type pg_temp.e as enum ()', 'create table app.x ()',
  'create table x ()', 'prepare p as select 1', 'deallocate all', 'close all', 'discard temp', 'discard plans', 'discard all',
  'listen x', 'unlisten *', 'notify x', 'declare held cursor with hold for select 1', 'declare plain cursor for select 1',
  'insert into app.later values (0)', 'set constraints all immediate; insert into app.later values (0)',
  'table app.secret', 'alter role owners_app superuser', 'set log_statement = ''all''', 'table calls'
]) command;
select current_user, current_setting('search_path');
create temp table afterwards ();

-- It undoes the settings that its functions change.
set work_mem = '5MB';
select app.attempt('set work_mem = ''7MB''; set search_path = app; set datestyle = german; set app.mark = ''x''');
select current_setting('work_mem'), current_setting('search_path'), current_setting('app.mark'), date '2020-01-02';
begin;
set local work_mem = '6MB';
set local search_path = app;
select app.attempt('set work_mem = ''7MB''; set local lock_timeout = 5; set transaction read only');
select current_setting('work_mem'), current_setting('search_path'), current_setting('lock_timeout'), current_setting('transaction_read_only');
commit;
select current_setting('work_mem'), current_setting('search_path'), current_setting('lock_timeout');
begin;
set work_mem = '8MB';
select app.attempt('reset all');
show work_mem;
rollback;
show work_mem;
create materialized view app.obedient as select app.obeying(i) from app.u;
show work_mem;
update app.command set text = 'create temp table x ()';
refresh materialized view app.obedient;
create materialized view app.disobedient as select app.obeying(i) from app.u;
analyze app.u;
cluster app.u using u_obeying_idx;
vacuum full app.u;

-- Its search path and the owner's privileges count even where there are no rows.
create function public.plain(int) returns int immutable language plpgsql as 'begin return $1; end';
create function public.unqualified(int) returns int immutable language sql as 'select plain($1)';
create function public.wrapped(int) returns int immutable language plpgsql as 'begin return plain($1); end';
create table app.empty (i int);
alter table app.empty owner to owners_app;
create index on app.empty (unqualified(i));
create index on app.empty (wrapped(i));
select wrapped(1);
create index on app.zero (wrapped(i));
create index on app.empty (i) where unqualified(i) > 0;
create table public.lookup (i int);
create function public.looking(int) returns int immutable language sql as 'select i from lookup';
create index on app.empty (looking(i));
create function public.nested(int) returns int immutable language sql as 'select public.unqualified($1)';
create index on app.empty (nested(i));
create function public.pinned(int) returns int immutable language sql set search_path = public as 'select plain($1)';
create function public.resolved(int) returns int immutable return plain($1);
create index on app.u (pinned(i), resolved(i));
drop index app.u_pinned_resolved_idx, app.u_obeying_idx;
create index on app.u (plain(i));
revoke execute on function plain from public;
create index on app.u (plain(i));
create index on app.empty (plain(i));
create index on app.empty (i) where plain(i) > 0;
reindex table app.u;
cluster app.u using u_plain_idx;
vacuum full app.u;
analyze app.u;

-- ALTER TABLE needs the caller's own privilege on the functions that it evaluates.
drop index app.u_plain_idx;
alter table app.u add check (plain(i) > 0);
set role owners_app;
alter table app.u add check (plain(i) > 1);
alter table app.empty add check (plain(i) > 1);
alter table app.empty add check (plain(i) > 1) not valid;
alter table app.u alter i type int8 using plain(i);
alter table app.u add j int generated always as (plain(i)) stored;
reset role;

-- A refresh reads what the view's owner may read.
create table app.guarded as select generate_series(1, 3) as i;
alter table app.guarded enable row level security;
create policy only_one on app.guarded using (i = 1);
grant select on app.guarded to owners_app;
create materialized view app.visible as table app.guarded;
alter materialized view app.visible owner to owners_app;
refresh materialized view app.visible;
table app.visible;
revoke select on app.guarded from owners_app;
refresh materialized view app.visible;
select current_user, current_setting('search_path');

drop schema app cascade;
drop role owners_app, owners_other, owners_keeper;
