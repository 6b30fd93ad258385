create table customers (id serial primary key, email text not null unique, age int check (age >= 0), joined date default '2020-01-01');
create table orders (
  id bigint generated always as identity (start with 10 increment by 5), customer int references customers on delete cascade,
  price numeric(8, 2), amount int, total numeric generated always as (price * amount) stored, half int generated always as (amount / 2),
  primary key (id), unique nulls not distinct (customer, amount) include (price), check (price > 0 and amount > 0)
) with (fillfactor = 70, toast.autovacuum_enabled = off);
select conname, contype, pg_get_constraintdef(oid) from pg_constraint where connamespace = 'public'::regnamespace order by 1;
select relname, relkind, reloptions from pg_class where relnamespace = 'public'::regnamespace order by 1;
insert into customers (email) values ('a'), ('b') returning *;
insert into orders (customer, price, amount) values (1, 2.5, 4), (2, 1, 3) returning *;
-- Generated names are cut and numbered.
create table a_table_with_a_name_that_is_very_long_indeed_and_goes_on_and_on (
  a_column_with_a_name_that_is_also_quite_long_ééééé serial unique check (a_column_with_a_name_that_is_also_quite_long_ééééé > 0) check (a_column_with_a_name_that_is_also_quite_long_ééééé < 9));
select conname from pg_constraint where conname like 'a\_t%' order by 1;
select relname from pg_class where relname like 'a\_t%' order by 1;
create table twice (a int unique, unique (a), primary key (a), constraint named unique (a));
select conname, contype from pg_constraint where conrelid = 'twice'::regclass order by 1;
create table if not exists customers ();
create table customers ();
create table _customers (a int);
select typname from pg_type where typname like '\_%customers%' order by 1;
create table bad (a int, a text);
create table bad (xmin int);
create table bad (a record);
create table bad (a int null not null);
create table bad (a int default 1 default 2);
create table bad (a serial default 1);
create table bad (a serial[]);
create table bad (a text generated always as identity);
create table bad (a int default 'x');
create table bad (a int default now());
create table bad (a int, b int default a);
create table bad (a int primary key, b int primary key);
create table bad (a int, primary key (b));
create table bad (a int, unique (a, a));
create table bad (a json primary key);
create table bad (a int check (a));
create table bad (a int check (xmin is null));
create table bad (a int not null deferrable);
create table bad (a float8 generated always as (random()) stored);
create table bad (a int collate "C");
create table bad (a int) with (fillfactor = 5);
create table bad (a int) with (colour = 'red');
create table bad (a int) with (autovacuum_enabled = maybe);
create table bad (a int) on commit drop;
create table bad (a int) tablespace nowhere;
create table bad (a text references customers);
create table bad (a int references customers (age));
create table bad (a int, b int, foreign key (a, b) references customers);
create temp table bad (a int references customers);
create table nowhere.bad ();
create table pg_catalog.bad ();
-- LIKE
comment on column orders.price is 'per piece';
comment on constraint orders_check on orders is 'sane';
create statistics on price, amount from orders;
create table bare (like orders);
create table full_copy (note text, like orders including all);
select attrelid::regclass, attname, attnotnull, attidentity, attgenerated, col_description(attrelid, attnum)
from pg_attribute where attrelid in ('bare'::regclass, 'full_copy'::regclass) and attnum > 0;
select conname, pg_get_constraintdef(oid), obj_description(oid, 'pg_constraint') from pg_constraint where conrelid = 'full_copy'::regclass;
select stxname, stxkeys, stxkind from pg_statistic_ext;
insert into full_copy (price, amount) values (1, 2) returning *;
-- From a query
create table sums (who, spent) as select customer, sum(total) from orders group by 1 order by 1;
create table nothing as table orders with no data;
select 1 as one into single union select 2;
create table if not exists single as select 1;
create table bad (a, b) as select 1;
create table bad as select 1 a, 2 a;
table sums;
table nothing;
-- Temporary tables
create temp table customers (shadow int);
table customers;
drop table customers;
create temp table public.bad ();
create temp table emptied (a int primary key) on commit delete rows;
begin;
create temp table fleeting on commit drop as select 1;
insert into emptied values (1);
select count(*) from emptied, fleeting;
commit;
insert into emptied values (1);
table emptied;
table fleeting;
-- TRUNCATE
truncate customers;
begin;
truncate customers restart identity cascade;
insert into customers (email) values ('a') returning id;
rollback;
insert into customers (email) values ('c') returning id;
select count(*) from orders;
begin;
create table undone (a serial primary key);
drop table orders;
rollback;
select to_regclass('undone'), to_regclass('undone_a_seq'), count(*) from orders;

-- Only the columns of a foreign table have options.
create table with_options (a int options (column_name 'b'));
alter table orders add extra int options (column_name 'b');
