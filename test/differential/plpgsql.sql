create table account (id int primary key, owner text not null, balance numeric(8,2) check (balance >= 0));
insert into account values (1, 'ann', 10), (2, 'bo', 20), (3, 'cy', 0);

do $$
<<top>>
declare
  n constant int := 3;
  total bigint default 0;
  words text[] := '{}';
  part int[];
  one account%rowtype;
  amount account.balance%type := 1.005;
begin
  <<rows>> for i in reverse n .. 1 loop
    for j in 1 .. 9 by 2 loop
      continue rows when j > i;
      total := total + i * j;
    end loop;
  end loop rows;
  while cardinality(words) < 2 loop words[cardinality(words) + 1] := total; end loop;
  foreach part slice 1 in array array[[1, 2], [3, 4]] loop raise notice 'slice %', part; end loop;
  declare total text := 'inner'; begin raise notice '% %', total, top.total; end;
  one.owner := 42;
  case total when 1, 2 then raise notice 'few'; else raise notice '% % % 100%%', words, one, amount; end case;
  exit top;
  raise 'not reached';
end $$;

create function transfer(source int, target int, amount numeric) returns text language plpgsql as $$
declare
  changed int; state text; name text; place text;
begin
  update account set balance = balance + amount where id = target;
  if not found then raise no_data_found using detail = format('No account %s.', target), hint = 'Open one.'; end if;
  update account set balance = balance - amount where id = source;
  get diagnostics changed = row_count;
  return changed;
exception when integrity_constraint_violation then
  get stacked diagnostics state = returned_sqlstate, name = constraint_name, place = pg_exception_context;
  return concat_ws(' ', state, name, sqlerrm, place);
end $$;
select transfer(1, 2, 5), transfer(3, 1, 5);
select transfer(1, 9, 5);
select * from account order by id;

create function report(out id int, out line text) returns setof record language plpgsql as $$
declare
  r record;
  rich cursor (least_balance numeric) for select * from account a where a.balance >= least_balance order by a.id;
begin
  for r in execute 'select * from account where id < $1 order by id' using 3 loop
    id := r.id; line := r.owner; return next;
  end loop;
  for a in rich(least_balance := 20) loop id := a.id; line := 'rich'; return next; end loop;
  return query select 0, 'end'::text;
end $$;
select * from report();

do $$
declare c refcursor; n int; r record;
begin
  open c scroll for select id from account order by id;
  fetch last from c into n; raise notice '% %', n, found;
  move relative -2 from c;
  fetch c into r; raise notice '%', r;
  close c;
  open c for select id from account where id = 3 for update;
  move c;
  delete from account where current of c;
  close c;
  close c;
end $$;

create function first_of(anyarray) returns anyelement language plpgsql as $$
declare result alias for $0; begin result := $1[1]; return result; end $$;
select first_of(array[1.5]), first_of(array['a']);
create function factorial_of(n int) returns numeric language plpgsql as $$
begin return case when n = 0 then 1 else n * factorial_of(n - 1) end; end $$;
select length(factorial_of(400)::text);
select factorial_of(-1);

do $$ declare n int; begin select id into strict n from account; end $$;
do $$ declare n int; begin select id into strict n from account where false; end $$;
do $$ declare id int; begin perform id from account; end $$;
do $$ declare r record; begin r.x := 1; end $$;
do $$ declare n int not null := 1; begin n := null; end $$;
do $$ declare n constant int := 1; begin n := 2; end $$;
do $$ begin select 1; end $$;
do $$ begin missing := 1; end $$;
do $$ begin if true then null; end; end $$;
do $$ begin assert 1 > 2, 'order'; exception when others then null; end $$;
do $$ begin raise sqlstate 'AB123'; exception when sqlstate 'AB000' then raise; end $$;
do $$ begin case 1 when 2 then null; end case; end $$;
create function silent() returns int language plpgsql as 'begin end';
select silent();
create function shapeless() returns account language plpgsql as 'begin return row(1, 2); end';
select shapeless();

create procedure batch(inout done int) language plpgsql as $$
declare r record;
begin
  for r in select n from generate_series(10, 13) n loop
    insert into account values (r.n, 'batch', 0);
    if r.n % 2 = 0 then commit; done := done + 1; else rollback; end if;
  end loop;
end $$;
do $$ declare n int := 0; begin call batch(n); raise notice '%', n; end $$;
select id from account order by id;
delete from account where owner = 'batch';
begin;
call batch(0);
rollback;
do $$ begin begin commit; exception when division_by_zero then null; end; end $$;

set statement_timeout = '50ms';
do $$ begin loop begin null; exception when others then null; end; end loop; end $$;
reset statement_timeout;

-- Long enough for the loops to be compiled, and for arrays to be changed in place.
do $$
declare total bigint := 0; list int[] := '{0}'; kept int[]; n int := 0;
begin
  <<counting>> for i in 1 .. 20000 loop
    continue when i % 1000 = 0;
    if i % 2 = 0 then
      total := total + i;
      if i = 15002 then kept := list; perform from account; total := total * 2; end if;
      list[1] := i;
    elsif i > 19990 then
      exit counting;
    end if;
    list := list || i;
  end loop;
  loop n := n + 1; total := total + 100 / (3000 - n); end loop;
exception when division_by_zero then
  raise notice '% % % % % %', total, n, list[1], cardinality(list), kept[1], cardinality(kept);
end $$;

create function depth_of(n int) returns int language plpgsql as $$
declare below int;
begin
  if n = 0 then perform pg_sleep(0.001); return 1 / n; end if;
  select depth_of(n - 1) into below;
  return below + 1;
exception when division_by_zero then
  if n < 40 then raise; end if;
  return n;
end $$;
select depth_of(500);

create table ledger (gone int, id int, note text);
alter table ledger drop column gone;
create function watch() returns trigger language plpgsql as $$
begin
  if tg_level = 'STATEMENT' then raise notice '%', (select array_agg(added) from added); return null; end if;
  raise notice '% % % % %', tg_op, tg_argv[0], new.tableoid::regclass, old, old.id;
  new.note := upper(new.note);
  return new;
end $$;
create trigger a before insert or update on ledger for each row execute function watch('first');
create trigger b before update on ledger for each row execute function suppress_redundant_updates_trigger();
create trigger c after insert on ledger referencing new table as added execute function watch();
insert into ledger values (1, 'x') returning *;
update ledger set note = 'x' returning *;
update ledger set note = 'y' returning *;
create trigger d after update on ledger for each row execute function watch('last');
update ledger set note = 'z';
