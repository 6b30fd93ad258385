// Sends a new server what most applications send first, so that the code cache that it leaves has those functions.
import pg from 'pg';

const STATEMENTS = `
begin;
create type state as enum ('new', 'done');
create table owner (id serial primary key, name varchar(80) not null unique, key uuid default gen_random_uuid(), active bool default true);
create table if not exists item (id bigint generated always as identity primary key, owner int references owner on delete cascade,
  price numeric(10, 2) check (price >= 0), state state default 'new', doc jsonb default '{}', tags text[], at timestamptz default now());
create index on item (owner, at desc);
create index on item using gin (doc);
alter table item add column note text, add constraint named unique (owner, note), alter column price set not null;
alter table item add foreign key (owner) references owner;
comment on table item is 'An item';
create view totals as select owner, sum(price), count(*) from item group by owner;
create function touch() returns trigger language plpgsql as $$ begin if new.at is null then new.at := now(); end if; return new; end $$;
create trigger touch before update on item for each row execute function touch();
create schema if not exists extra;
create sequence extra.counter start with 1 increment by 1 no minvalue no maxvalue cache 1;
create domain extra.year as int check (value >= 1900);
create table extra.event (id int default nextval('extra.counter'::regclass), day date not null, kind text) partition by range (day);
create table extra.event_one partition of extra.event for values from ('2020-01-01') to ('2021-01-01');
alter sequence extra.counter owned by extra.event.id;
alter table only extra.event_one add constraint event_key primary key (id, day), owner to current_user;
create unique index if not exists lower_name on owner using btree (lower(name)) where active;
alter index lower_name rename to owner_name;
alter table item add column if not exists old int not null default 0, alter column note set default '';
alter table item alter column old type bigint using old::bigint, alter column old drop default, alter column old drop not null;
alter table item rename column old to older;
alter table item drop column older, drop constraint if exists nothing;
alter table item disable trigger all;
alter table item enable trigger all;
alter type state add value 'late';
comment on column item.note is 'A note';
grant select on item to public;
create or replace function total(wanted int) returns numeric language sql stable as 'select sum(price) from item where owner = $1';
do $$ declare n int; r record; begin select count(*) into n from pg_type where typname = 'state'; for r in
  select 1 as one loop execute format('select %L', r.one); end loop; perform total(n); if
  not exists (select from pg_class) then raise notice 'none'; end if; exception when others then null; end $$;
drop index if exists owner_name;
commit;
begin;
savepoint a;
set constraints all immediate;
rollback to savepoint a;
release savepoint a;
rollback;
set search_path = public;
insert into owner (name) values ('a'), ('b') on conflict (name) do update set active = false returning *;
insert into item (owner, price, doc, tags, at) values (1, 1.5, '{"a": 1}', '{x}', '2020-01-01 10:00+01');
update item set price = price + 1 where doc ->> 'a' = '1' and id in (1, 2) returning price;
select o.name, coalesce(max(i.at), now()), json_agg(i) from owner o left join item i on i.owner = o.id
  where o.name like 'a%' or exists (select from totals t where t.owner = o.id) group by 1 order by 1 limit 10 offset 0;
with found as (select * from item where doc @> '{"a": 1}' for update) select distinct case when price > 1 then 1 end from found union select 2;
delete from owner where id = 1;
select * from information_schema.columns where table_schema = 'public' order by table_name, ordinal_position;
select * from information_schema.table_constraints join information_schema.key_column_usage using (constraint_name)
  join information_schema.constraint_column_usage using (constraint_name);
select format_type(atttypid, atttypmod), pg_get_expr(adbin, adrelid), col_description(attrelid, attnum), typname from pg_attribute
  join pg_class c on c.oid = attrelid join pg_namespace n on n.oid = relnamespace join pg_type t on t.oid = atttypid
  left join pg_attrdef on adrelid = attrelid and adnum = attnum where nspname = 'public';
select pg_get_constraintdef(oid), pg_get_indexdef(indexrelid) from pg_constraint left join pg_index on indrelid = conrelid where conrelid = 'item'::regclass;
select oid::regclass::text, relkind, relacl, relpages, acldefault('r', relowner), pg_table_is_visible(oid), pg_get_viewdef(oid),
  array(select attname from pg_attribute where attrelid = c.oid order by attnum), (select count(*) from pg_depend where objid = c.oid)
  from pg_class c where relkind in ('r', 'v') and relnamespace <> 11 order by oid;
select * from pg_depend, unnest(array[1, 2]) left join pg_description on false where deptype <> 'i' order by 1, 2;
select pg_get_functiondef(p.oid), pg_get_triggerdef(t.oid), set_config('a.b', proname, true) from pg_proc p join pg_trigger t on tgfoid = p.oid;
create database copied template postgres;
drop database copied;
truncate owner cascade;
drop table item cascade`;

/** The command passes its server in DATABASE_URL. */
const server = process.argv[2] === 'library' ? await (await import('../dist/index.js')).startServer() : undefined;
const client = new pg.Client(server?.url ?? process.env.DATABASE_URL);
await client.connect();
for (const statement of STATEMENTS.split(';\n')) await client.query(statement);
await client.query('select * from owner where id = $1 and name = any ($2)', [1, ['a']]);
await client.end();
await server?.close();
