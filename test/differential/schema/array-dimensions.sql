-- The number of dimensions in a declaration changes nothing, but tools read it from the catalogs.
create type pair as (grid int[][], list text[]);
alter type pair add attribute cube int[][][];
create domain matrix as int[][];
create domain numbers as _int4;
create table declared (a int[], b int[3][3], c int array, d _int4, e matrix, f matrix[], g int, h int[][], i int[][]);
alter table declared add column j text[][][], alter column h type bigint[], alter column g type int[][] using null;
alter table declared drop column i;
create index on declared (b, (a || 1));
create table copied (like declared);
create table child (own int[][]) inherits (declared);
create table typed of pair;
create table selected as select b from declared;
create view seen as select b from declared;
create table whole (n int, b int[][]) partition by list (n);
create table part partition of whole default;
alter table whole add column c int[][];
alter table declared add column k int[][], alter column a type bigint[][];
select attrelid::regclass::text, attname, attndims from pg_attribute join pg_class c on c.oid = attrelid
  where relnamespace = 'public'::regnamespace and attnum > 0 order by 1, attnum;
select typname, typndims from pg_type where typname in ('matrix', 'numbers', '_matrix') order by 1;
select attname, attndims from pg_attribute where attrelid = 'pg_class'::regclass and attname in ('oid', 'relacl') order by 1;
