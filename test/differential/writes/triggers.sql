create function tell() returns trigger language plpgsql as $$
begin
  raise notice '% % % % on % depth %: % -> %', tg_name, tg_when, tg_op, tg_level, tg_table_name, pg_trigger_depth(), old, new;
  return coalesce(new, old);
end $$;
create function list_changes() returns trigger language plpgsql as $$
begin
  raise notice '% %', tg_name, (select array_agg(changed::text order by changed::text) from changed);
  return null;
end $$;
create function double_or_skip() returns trigger language plpgsql as $$
begin
  new.amount := new.amount * 2;
  return case when new.amount >= 0 then new end;
end $$;

create table stock (id int primary key, gone int, amount int, note text);
alter table stock drop gone;
create trigger b_row before insert or update or delete on stock for each row execute function tell();
create trigger a_double before insert on stock for each row execute function double_or_skip();
create trigger c_row after insert or update of amount or delete on stock for each row execute function tell();
create trigger d_when after update on stock for each row when (old.note is distinct from new.note) execute function tell();
create trigger e_before before insert or update or delete or truncate on stock execute function tell();
create trigger f_after after insert or update or delete or truncate on stock execute function tell();
create trigger g_new after update on stock referencing new table as changed execute function list_changes();
insert into stock values (1, 1), (2, -1), (3, 3) returning *;
update stock set note = 'x' where id = 1;
update stock set amount = 0 where false;
insert into stock values (3, 5), (4, 5) on conflict (id) do update set amount = excluded.amount returning old.amount, new.amount;
merge into stock using (values (1), (9)) given (id) on stock.id = given.id
  when matched then delete when not matched then insert values (given.id, 1);
with removed as (delete from stock where id = 4 returning id) insert into stock select id + 10, 1 from removed;

alter table stock disable trigger user;
alter table stock enable replica trigger c_row, enable always trigger f_after, enable trigger b_row;
insert into stock values (20, 1);
set session_replication_role = replica;
insert into stock values (21, 1);
reset session_replication_role;
truncate stock;

create trigger b_row before insert on stock execute function tell();
create or replace trigger b_row before insert on stock execute function tell();
alter trigger b_row on stock rename to c_row;
create trigger bad instead of insert on stock for each row execute function tell();
create trigger bad before insert on stock for each row when (old.id = 1) execute function tell();
create trigger bad after insert on stock referencing old table as changed execute function tell();
create trigger bad after insert on stock execute function now();
alter table stock drop note;
alter table stock alter amount type bigint;
drop trigger if exists missing on stock;
drop function double_or_skip();

-- Constraint triggers wait for the end of the transaction, and follow savepoints.
create table ledger (n int);
create constraint trigger audit after insert on ledger initially deferred for each row execute function tell();
begin;
insert into ledger values (1);
savepoint one;
insert into ledger values (2);
set constraints audit immediate;
rollback to one;
savepoint two;
truncate ledger;
rollback to two;
commit;

-- Partitions get copies, and a row that moves is deleted and inserted.
create table zones (zone int, name text) partition by list (zone);
create table zone_1 partition of zones for values in (1);
create trigger each_before before insert or update or delete on zones for each row execute function tell();
create trigger each_after after insert or update or delete on zones for each row execute function tell();
create trigger all_old after update on zones referencing old table as changed execute function list_changes();
create table zone_2 (name text, zone int);
alter table zones attach partition zone_2 for values in (2);
insert into zones values (1, 'north');
update zones set zone = 2 returning old.tableoid::regclass, new.tableoid::regclass, *;
drop trigger each_after on zone_2;
alter table zones detach partition zone_2;
select tgrelid::regclass::text, tgname from pg_trigger where tgname like 'each%' order by 1, 2;

create view totals as select count(*) as n from ledger;
create trigger instead instead of insert or update or delete on totals for each row execute function tell();
insert into totals values (5) returning *;
update totals set n = n + 1 returning old.n, new.n;
delete from totals returning *;
