-- The shortcuts for what test frameworks repeat must change no answer.
create table counter (id int primary key, n int, tag text);
create index on counter (tag);
insert into counter values (1, 0, 'a');
set enable_seqscan = off;
insert into counter select i, 0, 'filler' || i from generate_series(2, 2000) i;

-- Versions that a savepoint or a cursor still needs keep their index entries
begin;
update counter set n = n + 1 where id = 1;
update counter set n = n + 1 where id = 1;
declare early cursor for select n from counter where id = 1;
update counter set n = n + 1, tag = 'b' where id = 1;
savepoint outer_point;
update counter set n = n + 1 where id = 1;
savepoint inner_point;
update counter set n = n + 1, tag = 'c' where id = 1;
update counter set n = n + 1 where id = 1;
select n from counter where tag = 'b';
release inner_point;
update counter set n = n + 1 where id = 1;
select n from counter where id = 1;
rollback to outer_point;
select n from counter where id = 1;
select n from counter where tag = 'b';
fetch all from early;
insert into counter values (1, 0, 'twin');
rollback to outer_point;
commit;
select * from counter where id = 1;

-- The same holds for a block with an exception handler, and for the caller of a function
create function bump() returns int language plpgsql as $$
begin
  for i in 1..3 loop update counter set n = n + 1 where id = 1; end loop;
  begin
    for i in 1..3 loop update counter set n = n + 100 where id = 1; end loop;
    raise 'undo';
  exception when others then null;
  end;
  return (select n from counter where id = 1);
end $$;
begin;
update counter set n = 10 where id = 1;
select bump(), (select n from counter where id = least(i, 1)) from generate_series(1, 3) i;
commit;

-- TRUNCATE of tables that have never had a row
create table parent (id serial primary key);
create table child (id int references parent);
create function tell() returns trigger language plpgsql as $$ begin raise notice '% on %', tg_op, tg_table_name; return null; end $$;
create trigger tell after truncate or insert on child execute function tell();
select nextval('parent_id_seq');
truncate parent;
begin;
truncate parent restart identity cascade;
select pg_current_xact_id_if_assigned() is not null;
insert into parent default values returning id, ctid;
rollback;
select count(*) from parent;
truncate parent, child;
insert into parent default values returning id, ctid;

-- Switching triggers off and on again
alter table child disable trigger all;
insert into child values (99);
alter table child enable trigger all;
insert into child values (99);
alter table child disable trigger all;
alter table child add column note text;
insert into child values (98);
alter table child enable replica trigger tell;
alter table child enable trigger all;
insert into child values (97);
insert into child values (2, 'kept') returning *;
select tgenabled, count(*) from pg_trigger where tgrelid = 'child'::regclass group by 1;

-- Code that a plan calls for each row sees that row, and not the first
create table guarded_rows (k int primary key, v text);
create view low_rows as select * from guarded_rows where k < (select 10) with check option;
insert into low_rows select n from generate_series(8, 12) n;
insert into low_rows select n from generate_series(1, 4) n;
update low_rows set k = k * 3 + 4;
create role repeated_work_writer;
grant all on guarded_rows to repeated_work_writer;
alter table guarded_rows enable row level security;
create policy seen on guarded_rows for select using (true);
create policy added on guarded_rows for insert with check (k < 100);
create policy changed on guarded_rows for update using (true) with check (k < 4);
set role repeated_work_writer;
insert into guarded_rows select n from generate_series(98, 101) n;
update guarded_rows set v = 'changed';
insert into guarded_rows values (50, 'new'), (4, 'old') on conflict (k) do update set v = excluded.v;
reset role;
select * from guarded_rows order by k;
drop table guarded_rows cascade;
drop role repeated_work_writer;
select * from json_table('[{}, {}]', '$[*]' columns (a int path '$.a' default 1 on empty, b int path '$.b' default 2 on empty));
