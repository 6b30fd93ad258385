-- Lists of keys and alternatives reach the catalogs' rows by lookup, and must find what a scan finds.
create schema other;
create table apple (id int primary key, at timestamptz, name text);
create table other.apple (id int);
create table pear (id int references apple);
create index mixed on apple (name, at, id);
select relname, relnamespace::regnamespace from pg_class where relname in ('pear', 'apple', 'pear', null, 'none') order by 1, 2;
select relname from pg_class where relname = any ('{}'::name[]) or relname = any (null::text[]);
select relname from pg_class where oid = any (array[['pear'::regclass, 0], ['pear'::regclass, 'mixed']]) order by 1;
select relname from pg_class where oid in ('pear'::regclass::int8, 1259) and relkind = 'r' order by 1;
select relname from pg_class where relname = 'pear' or relkind = 'i' and relname in ('mixed', 'apple') order by 1;
select relname from pg_class where relname = 'pear' or relnamespace = 'other'::regnamespace order by 1;
select count(*) from pg_class where relname <> any ('{pear,apple}') and relnamespace = 'public'::regnamespace;
select conname from pg_constraint where confrelid in (0, 'apple'::regclass) and conrelid in ('apple'::regclass, 'pear'::regclass) order by 1;
select opcname from pg_index join pg_opclass c on c.oid = any (indclass) where indexrelid = 'mixed'::regclass order by 1;
select relname from pg_constraint join pg_class c on c.oid in (conrelid, confrelid) where conname = 'pear_id_fkey' order by 1;
select table_schema, table_name, column_name from information_schema.columns
  where table_schema = 'other' and table_name = 'apple' or table_schema = 'public' and table_name = 'pear' order by 1, 2, 3;
select nspname, relname from pg_class join pg_namespace n on n.oid = relnamespace
  where nspname = 'other' and relname = 'apple' or nspname = 'public' and relname = 'pear' order by 1, 2;
insert into apple (id, name) values (1, 'a'), (2, null), (3, 'c');
insert into pear values (1), (2), (null);
select a.id, p.id from apple a, pear p where a.name = 'a' and p.id = 2 or a.name is null and p.id is null order by 1, 2;
select a.id, p.id from apple a, pear p where a.name = 'a' and p.id = 2 or p.id = 1 order by 1, 2;
select relname, (select count(*) from pg_class o where o.relkind = c.relkind and o.relnamespace = c.relnamespace)
  from pg_class c where relnamespace = 'public'::regnamespace order by 1;
select indexrelname from pg_stat_user_indexes where relname = 'apple' order by 1;
select count(*) from pg_stat_sys_indexes where relid = 'apple'::regclass or indexrelname = 'mixed';

-- What is kept between reads goes when the catalog changes.
create function dependents() returns bigint language plpgsql as $$
  begin return (select count(*) from pg_depend where refobjid::int8 = 'pear'::regclass::int8); end $$;
select dependents();
begin;
create index on pear (id);
select dependents();
rollback;
select dependents();

select pg_stat_get_live_tuples(0), pg_stat_get_live_tuples('mixed'::regclass), pg_stat_get_dead_tuples('pear'::regclass);
revoke all on pear from current_user;
select relacl, array_dims(relacl), (select count(*) from aclexplode(relacl)) from pg_class where relname = 'pear';
select count(*) from aclexplode(acldefault('c', 10));

-- Tools ask for the definition of every function whose language is not internal.
create extension citext;
select proname, lanname, prosrc, probin from pg_proc join pg_language l on l.oid = prolang
  where pronamespace = 'public'::regnamespace and prokind = 'a' order by 1;
