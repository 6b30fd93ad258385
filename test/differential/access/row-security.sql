-- Roles belong to the whole server, so this script drops all that it makes.
create role rows_owner;
create role rows_ann;
create role rows_auditor bypassrls;
grant all on schema public to public;
set role rows_owner;
alter default privileges grant all on tables to public;
create function spy(text) returns bool cost 0.0001 language plpgsql as $$ begin raise notice 'saw %', $1; return true; end $$;
create table notes (id int primary key, tenant int not null, body text check (body <> ''), locked bool default false);
insert into notes values (1, 1, 'a', false), (2, 1, 'b', true), (3, 2, 'secret', false);
alter table notes enable row level security;
set app.tenant = 1;
set role rows_ann;
select * from notes;
insert into notes values (4, 1, 'd');
create policy mine on notes using (true);
set role rows_owner;
create policy tenant on notes using (tenant = current_setting('app.tenant')::int);
create policy unlocked on notes as restrictive for update to rows_ann using (not locked) with check (body <> 'no');
create policy keep on notes as restrictive for delete using (not locked);
create policy tenant on notes using (true);
create policy bad on notes for select with check (true);
create policy bad on notes for insert using (true);
create policy bad on notes using (id);
create policy bad on notes using (count(*) > 0);
alter policy nope on notes using (true);
drop policy if exists nope on notes;
select * from pg_policies order by policyname;
alter table notes drop column locked;

-- Reading
set role rows_ann;
select id from notes where spy(body) order by id;
select id from notes where 1 / (id - 3) < 1 order by id;
select id from notes for update;
select a.id, b.id from (values (1), (3)) a (id) left join notes b using (id) order by 1;
copy notes to stdout;
select row_security_active('notes');
prepare counted as select count(*) from notes;
execute counted;
set app.tenant = 2;
execute counted;
set app.tenant = 1;
set row_security = off;
execute counted;
set role rows_auditor;
execute counted;
reset row_security;

-- Writing
set role rows_ann;
insert into notes values (4, 1, 'd') returning id;
insert into notes values (5, 2, 'e');
insert into notes values (5, 2, '');
insert into notes values (5, 1, '');
insert into notes values (3, 1, 'e');
update notes set body = body || '!' where spy(body) returning id;
update notes set tenant = 2 where id = 1;
update notes set body = 'no' where id = 1;
delete from notes where id > 1 returning id;
insert into notes values (3, 1, 'x') on conflict do nothing;
insert into notes values (3, 1, 'x') on conflict (id) do update set body = 'x';
insert into notes values (2, 1, 'x') on conflict (id) do update set body = 'x';
insert into notes values (1, 1, 'x') on conflict (id) do update set body = 'no';
insert into notes values (1, 1, 'x') on conflict (id) do update set body = 'x';
merge into notes using (values (2)) v (n) on id = n when matched then update set body = 'm';
merge into notes using (values (2)) v (n) on id = n when matched then delete;
merge into notes using (values (3)) v (n) on id = n when matched then delete when not matched then insert values (9, 2, 'm');
merge into notes using (values (1)) v (n) on id = n when matched then update set tenant = 2;
merge into notes using (values (1), (8)) v (n) on id = n when matched then update set body = 'm'
  when not matched then insert values (n, 1, 'm');
copy notes from stdin;
\.

-- Foreign keys see every row
create table links (note int references notes);
insert into links values (3);
insert into links values (77);

-- Owners and views
set role rows_owner;
create view all_notes as select * from notes;
create view my_notes with (security_invoker) as select * from notes;
create view open_notes with (security_barrier) as select * from notes where tenant + 0 = 1;
create view leaky_notes as select * from notes where tenant + 0 = 1;
set role rows_ann;
select id from leaky_notes where spy(body) order by id;
select count(*) from all_notes;
select count(*) from my_notes;
select id from open_notes where spy(body) order by id;
update open_notes set body = body where spy(body);
insert into my_notes values (20, 2, 'v');
insert into all_notes values (20, 2, 'v');
set role rows_owner;
alter table notes force row level security;
select count(*) from notes;
set row_security = off;
select count(*) from notes;
reset row_security;
set role rows_ann;
select count(*) from all_notes;

-- Recursion
set role rows_owner;
alter policy tenant on notes using (exists (select from notes n where n.id = notes.id));
alter policy tenant on notes rename to looping;
select qual from pg_policies where policyname = 'looping';
select * from notes;
drop policy looping on notes;
select * from notes;
reset role;
drop owned by rows_ann, rows_owner, rows_auditor;
drop role rows_owner, rows_ann, rows_auditor;
