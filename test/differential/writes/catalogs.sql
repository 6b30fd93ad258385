-- Rails checks fixtures that it loaded without triggers by marking each foreign key as not valid.
create table parent (id int primary key);
create table child (id int references parent check (id > 0));
alter table child disable trigger all;
insert into child values (1);
alter table child enable trigger all;
alter table child validate constraint child_id_fkey;
do $$ begin
  execute 'update pg_catalog.pg_constraint set convalidated = false where conname = ''child_id_fkey''
    and connamespace::regnamespace = ''public''::regnamespace; alter table child validate constraint child_id_fkey';
end $$;
update pg_constraint k set convalidated = not convalidated from pg_class c where c.oid = conrelid and relname = 'child'
  returning conname, old.convalidated, k.convalidated;
select pg_get_constraintdef(oid) from pg_constraint where conrelid = 'child'::regclass order by 1;
insert into parent values (1);
alter table child validate constraint child_id_fkey;
select conname, convalidated from pg_constraint where conrelid = 'child'::regclass order by 1;

create type size as enum ('s', 'm');
create table shirt as select 's'::size as size;
begin;
update pg_enum set enumlabel = enumlabel || '!' where enumtypid = 'size'::regtype;
select size, enum_range(size) from shirt;
rollback;
update pg_enum set enumlabel = 'small' where enumlabel = 's' and enumtypid = (select oid from pg_type where typname = 'size');
select size from shirt where size = 'small';
do $$ begin update pg_enum set enumlabel = 'm'; exception when unique_violation then raise notice '%', sqlerrm; end $$;
do $$ begin update pg_enum set enumlabel = null; exception when not_null_violation then raise notice '%', sqlerrm; end $$;

begin;
update pg_database set datistemplate = true, datallowconn = false, datconnlimit = 3 where datname = current_database();
select datistemplate, datallowconn, datconnlimit from pg_database where datname = current_database();
rollback;
select datistemplate, datallowconn, datconnlimit from pg_database where datname = current_database();
begin read only;
update pg_enum set enumlabel = 'x';
rollback;
set role pg_write_all_data;
update pg_enum set enumlabel = 'x';
