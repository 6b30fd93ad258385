-- A schema with some of everything that the catalogs describe.
create schema sales;
comment on schema sales is 'Orders and who placed them';
create type mood as enum ('sad', 'ok', 'it''s fine');
alter type mood add value 'meh' before 'ok';
create type sales.address as (street text collate "C", zip varchar(10), floors int[]);
comment on type sales.address is 'Where to ship';
comment on column sales.address.zip is 'Postal code';
create type floatrange as range (subtype = float8, subtype_diff = float8mi);
create domain email as varchar(200) not null default 'nobody@example.com' check (value like '%@%');
create domain sales.price as numeric(10, 2) constraint not_negative check (value >= 0);
create collation bytewise (locale = 'C');
create sequence sales.tickets as smallint start 10 increment by 5 maxvalue 1000 cache 3 cycle;
create table sales.customers (
  id bigint generated always as identity (start with 100) primary key,
  name varchar(80) not null check (length(name) > 0),
  "Nick Name" text collate "C" default 'it''s me',
  contact email unique,
  feeling mood default 'ok',
  home sales.address,
  tags text[] not null default '{}',
  profile jsonb default '{"a": 1}',
  born date default current_date - 1,
  seen timestamptz(3) default now(),
  idle interval day to second(2),
  flags bit(4),
  code char(3) default 'abc',
  gone int,
  shout text generated always as (upper(name)) stored,
  size int generated always as (length(name) * 2)
) with (fillfactor = 70);
alter table sales.customers drop column gone;
alter table sales.customers alter column profile set storage external, alter column name set statistics 500;
comment on table sales.customers is 'People';
comment on column sales.customers.name is 'Full name';
create table sales.orders (
  id serial primary key,
  customer_id bigint not null references sales.customers on delete cascade on update restrict,
  ticket smallint default nextval('sales.tickets'),
  total sales.price,
  placed timestamp not null default localtimestamp(0),
  during tstzrange,
  status text not null default 'new' check (status in ('new', 'paid', 'sent')),
  unique nulls not distinct (customer_id, ticket) include (total) deferrable initially deferred,
  exclude using gist (during with &&) where (status <> 'new')
);
create table lines (
  order_id int, number smallint, parent_number smallint, quantity int default -1, weight float8 default 1.5,
  primary key (order_id, number),
  foreign key (order_id) references sales.orders match full deferrable,
  foreign key (parent_number, order_id) references lines (number, order_id) on delete set null (parent_number)
);
alter table lines add constraint plenty check (quantity between 1 and 100 or weight is null) not valid;
comment on constraint plenty on lines is 'Sanity';
create index on sales.customers (lower(name) text_pattern_ops desc, born nulls first) where born is not null;
create unique index nick on sales.customers ("Nick Name" collate "POSIX", (id + 1)) include (code) with (fillfactor = 80);
create index on sales.customers using gin (profile jsonb_path_ops);
create index on sales.customers using gin (tags);
create index on sales.orders using hash (status);
create index on sales.orders using brin (placed);
comment on index sales.nick is 'Unique nicknames';
alter table lines cluster on lines_pkey, replica identity full;
create statistics line_statistics (ndistinct) on order_id, quantity from lines;
create unlogged table scratch (note text, span floatrange, ids uuid[] default array[gen_random_uuid()]);
create table animals (name text not null, legs int default 4 check (legs >= 0));
create table birds (wingspan real, check (wingspan < 4) no inherit) inherits (animals);
create table addresses of sales.address (street with options not null);
create table events (id int not null, at date not null, kind text, primary key (id, at)) partition by range (at);
create table events_2024 partition of events for values from ('2024-01-01') to ('2025-01-01');
create table events_old partition of events for values from (minvalue) to ('2024-01-01') partition by hash (id);
create table events_old_0 partition of events_old for values with (modulus 2, remainder 0);
create table events_rest partition of events default;
create index on events (kind);
create table labels (label text) partition by list (lower(label));
create table labels_ab partition of labels for values in ('a', 'b', null);
create view sales.big_orders with (security_barrier) as
  select o.id, c.name, o.total * 1.2 as gross, case when o.total > 100 then 'big' else 'small' end as class
  from sales.orders o join sales.customers c on c.id = o.customer_id where o.status <> 'new' order by o.placed desc;
create view new_orders as select id, status, ticket + 1 as next from sales.orders where status = 'new' with local check option;
alter view new_orders alter column status set default 'new';
comment on view new_orders is 'Not yet paid';
create view sales.spending as select c.id, c.name, count(o.id) from sales.customers c left join sales.orders o on o.customer_id = c.id group by c.id;
create materialized view totals as select customer_id, sum(total) as total from sales.orders group by 1 with no data;
create unique index on totals (customer_id);
create function twice(n int default 2) returns int language sql immutable strict parallel safe as 'select n * 2';
create function half(n numeric) returns numeric immutable return n / 2;
create function sales.orders_of(customer bigint, variadic statuses text[]) returns table (id int, total numeric)
  language sql stable rows 20 security definer set search_path = sales, public
  begin atomic select o.id, o.total from sales.orders o where o.customer_id = customer and o.status = any (statuses); end;
create procedure tidy(inout removed int) language plpgsql as $$ begin delete from scratch; end $$;
comment on function twice is 'Doubles';
create aggregate product(numeric) (sfunc = numeric_mul, stype = numeric, initcond = '1');
create operator ### (rightarg = int, function = twice);
create function stamp() returns trigger language plpgsql as $$ begin return new; end $$;
create trigger stamped before insert or update of quantity, weight on lines for each row when (new.quantity > 0) execute function stamp('a', 1);
create trigger counted after update on animals referencing old table as before new table as after for each statement execute function stamp();
create constraint trigger checked after delete on scratch deferrable initially deferred for each row execute function stamp();
create trigger routed after insert on events for each row execute function stamp();
create trigger instead_of instead of delete on sales.big_orders for each row execute function stamp();
alter table animals disable trigger counted;
alter table lines add check (twice(quantity) < 1000);
grant select, update (note) on scratch to pg_monitor with grant option;
grant usage on schema sales to public;
revoke execute on function half from public;
alter default privileges in schema sales grant select on tables to pg_monitor;
alter table animals enable row level security;
create policy few_legs on animals for update to pg_monitor using (legs < 5) with check (exists (select from birds b where b.name = animals.name));
