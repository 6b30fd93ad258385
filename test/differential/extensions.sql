begin;
create extension "uuid-ossp";
select uuid_nil(), uuid_generate_v3(uuid_ns_url(), 'a'), uuid_generate_v5(namespace => uuid_ns_oid(), name => 'é');
select uuid_extract_version(uuid_generate_v1()), uuid_extract_version(uuid_generate_v4());
rollback;
select uuid_nil();

create schema tools;
create extension citext schema tools;
create extension citext;
create extension if not exists citext;
create extension if not exists plpgsql with schema pg_catalog;
alter extension citext set schema public;
alter extension citext update;
select extname, extversion, extnamespace::regnamespace, extrelocatable from pg_extension order by 1;
select name, installed_version from pg_available_extensions where name in ('citext', 'uuid-ossp') order by 1;

create table member (email citext primary key, nick citext);
insert into member values ('Ann@Example.org', 'ann'), ('bo@example.org', 'ANN'), ('Cy@example.org', 'Zoë');
insert into member values ('ANN@example.ORG');
select email from member where email = 'BO@EXAMPLE.ORG' or email like 'c%' order by email desc;
select count(distinct nick), max(email), count(*) filter (where nick::text = 'ann') from member;
select replace(email, 'EXAMPLE.', '*'), strpos(email, 'ORG'), regexp_replace(nick, 'A', '-', 'c') from member order by email;
select split_part('aXbxc'::citext, 'x', 3), true::citext, 'ZOË'::citext = any (array['zoë']::citext[]);

drop function citext_eq(citext, citext);
drop extension citext;
create function helper() returns int return 1;
alter extension citext add function helper();
alter extension citext add function helper();
select deptype from pg_depend where objid = 'helper'::regproc and refclassid = 'pg_extension'::regclass;
drop extension citext cascade;
select helper();
drop extension if exists citext;
