-- Roles belong to the whole server, so this script drops all that it makes.
create role roles_admin createrole createdb login connection limit 3 valid until '2040-01-01 00:00+00';
create user roles_ann noinherit password 'secret';
create group roles_staff with user roles_ann admin roles_admin;
create role roles_ann;
create role pg_mine;
create role roles_bad connection limit -2;
create role roles_bad login nologin;
create role roles_bad valid until 'soon';
create role roles_bad in role roles_nobody;
select rolname, rolsuper, rolinherit, rolcreaterole, rolcreatedb, rolcanlogin, rolconnlimit, rolpassword,
  rolvaliduntil at time zone 'utc' from pg_roles where rolname like 'roles\_%' order by 1;
select left(rolpassword, 19), length(rolpassword) from pg_authid where rolname = 'roles_ann';
alter role roles_ann password '';
select rolpassword from pg_authid where rolname = 'roles_ann';
alter role pg_monitor login;
alter role postgres nosuperuser;
drop role pg_monitor;
drop role if exists roles_nobody;
drop role current_user;
comment on role roles_ann is 'first';
select shobj_description('roles_ann'::regrole, 'pg_authid');

-- Membership
create view members as select roleid::regrole::text as role, member::regrole::text, grantor::regrole::text,
  admin_option, inherit_option, set_option from pg_auth_members where roleid::regrole::text like 'roles\_%';
grant roles_staff to roles_ann;
grant roles_ann to roles_staff;
grant roles_staff to roles_staff;
grant pg_database_owner to roles_ann;
grant roles_staff to roles_ann with fun true;
revoke roles_admin from roles_ann;
select * from members order by 1, 2, 3;
select pg_has_role('roles_ann', 'roles_staff', 'member'), pg_has_role('roles_ann', 'roles_staff', 'usage'),
  pg_has_role('roles_ann', 'roles_staff', 'set'), pg_has_role('roles_admin', 'roles_staff', 'member with admin option');
set session authorization roles_admin;
create role roles_bob;
create role roles_bad superuser;
create role roles_bad bypassrls;
alter role roles_ann login;
alter role roles_ann password 'x';
alter role roles_bob replication;
alter role roles_bob rename to roles_rob;
alter role roles_ann rename to roles_anna;
drop role roles_ann;
set role roles_rob;
grant roles_staff to roles_rob with admin option;
grant roles_ann to roles_rob;
grant roles_staff to roles_ann granted by roles_rob;
select * from information_schema.applicable_roles order by 1, 2;
reset session authorization;
grant roles_staff to roles_admin with admin true granted by roles_rob;
revoke admin option for roles_staff from roles_admin;
drop role roles_admin;
revoke admin option for roles_staff from roles_admin cascade;
revoke set option for roles_staff from roles_ann;
select * from members order by 1, 2, 3;

-- Changing identity
set role roles_nobody;
set session authorization roles_admin;
set role roles_staff;
select session_user, current_user, current_setting('role'), current_setting('is_superuser');
set session authorization roles_ann;
select session_user, current_user, current_setting('role');
set role roles_staff;
set log_statement = 'all';
reset session authorization;
begin;
set local role roles_ann;
savepoint s;
set role roles_rob;
rollback to s;
select current_user;
commit;
select current_user;
create function escape() returns text security definer language sql as $$ select set_config('role', 'roles_ann', true) $$;
select escape();

-- Stored settings
alter role roles_ann set work_mem = '5MB';
alter role roles_ann set search_path = a, "B";
alter role roles_ann set datestyle = 'iso, dmy';
alter role roles_ann set app.tenant = 7;
alter role roles_ann set work_mem = 'much';
alter role roles_ann set no_such = 1;
alter role roles_ann reset work_mem;
select rolconfig from pg_roles where rolname = 'roles_ann';
alter role roles_ann reset all;
select rolconfig from pg_roles where rolname = 'roles_ann';
alter database roles_nowhere set work_mem = '5MB';

-- What roles own
create schema ann authorization roles_ann create table notes (id serial primary key, body text);
create type ann.span as range (subtype = int);
alter type ann.span owner to roles_ann;
grant select, update (body) on ann.notes to roles_rob;
alter default privileges for role roles_ann grant select on tables to roles_rob;
create policy only_rob on ann.notes to roles_rob using (true);
drop role roles_rob;
drop role roles_ann;
reassign owned by roles_ann to roles_staff;
select relname, relowner::regrole, relacl from pg_class where relnamespace = 'ann'::regnamespace order by 1;
drop owned by roles_rob;
select relacl, (select count(*) from pg_policy), (select count(*) from pg_default_acl) from pg_class where relname = 'notes';
drop owned by postgres;
drop owned by roles_staff, roles_ann, roles_admin;
drop role roles_ann, roles_rob, roles_staff, roles_admin;

-- The owner of a database need not be a superuser to change it
create role roles_keeper createdb;
create database roles_kept owner roles_keeper;
set role roles_keeper;
comment on database roles_kept is 'kept';
alter database roles_kept rename to roles_renamed;
alter database roles_renamed owner to postgres;
alter database roles_renamed owner to roles_keeper;
comment on database template1 is 'not mine';
select shobj_description(oid, 'pg_database') from pg_database where datname = 'roles_renamed';
drop database roles_renamed;
reset role;
drop role roles_keeper;
