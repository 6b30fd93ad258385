-- A statement's plan is kept, but its literals must be read as the settings, the catalog and the clock have them now.
select extract(epoch from timestamptz '2020-01-02 03:04'), date '01/02/2020' - date '2020-01-01', interval '-1 2:00' < '-1 day';
select extract(epoch from timestamptz '2020-01-02 03:04'), date '01/02/2020' - date '2020-01-01', interval '-1 2:00' < '-1 day';
prepare kept as select extract(epoch from timestamptz '2020-01-02 03:04');
set timezone = 'Asia/Tokyo';
select extract(epoch from timestamptz '2020-01-02 03:04'), date '01/02/2020' - date '2020-01-01', interval '-1 2:00' < '-1 day';
set datestyle = dmy;
select extract(epoch from timestamptz '2020-01-02 03:04'), date '01/02/2020' - date '2020-01-01', interval '-1 2:00' < '-1 day';
set intervalstyle = sql_standard;
select extract(epoch from timestamptz '2020-01-02 03:04'), date '01/02/2020' - date '2020-01-01', interval '-1 2:00' < '-1 day';
execute kept;
select timestamptz 'now' = now(), ('{now}'::timestamptz[])[1] = now(), lower('[now,)'::tstzrange) = now();
select timestamptz 'now' = now(), ('{now}'::timestamptz[])[1] = now(), lower('[now,)'::tstzrange) = now();
select timestamptz 'now' = now(), ('{now}'::timestamptz[])[1] = now(), lower('[now,)'::tstzrange) = now();

create sequence counter;
select nextval('counter');
select nextval('counter');
create schema other create sequence counter start 100;
select nextval('counter');
set search_path = other;
select nextval('counter');
create temporary sequence counter start 200;
select nextval('counter');
drop sequence counter;
select nextval('counter');
alter sequence counter rename to gone;
select nextval('counter');

-- From the second statement of a shape on, literals are parameters: in subqueries and joins too, and beside partial indexes.
create table task (id int primary key, state text, deleted date);
create index on task (id) where state = 'open';
create index on task (state) where deleted is null;
insert into task values (1, 'open', null), (2, 'done', null), (3, 'open', '2020-01-01');
select t.id, u.id from (select * from task where id in (1, 2) and deleted is null limit 5) t left join task u on u.id = t.id + 1 order by 1;
select t.id, u.id from (select * from task where id in (2, 3) and deleted is null limit 5) t left join task u on u.id = t.id + 0 order by 1;
select t.id, u.id from (select * from task where id in (1, 1) and deleted is null limit 5) t left join task u on u.id = t.id + 2 order by 1;
select t.id, u.id from task t full join task u on t.id = u.id and u.deleted > '2019-01-01' order by 1, 2;
select t.id, u.id from task t full join task u on t.id = u.id and u.deleted > '2021-01-01' order by 1, 2;
select t.id, u.id from task t full join task u on t.id = u.id and u.deleted > 'never' order by 1, 2;
select id from task where state = 'open' and id > 0 order by 1;
select id from task where state = 'done' and id > 1 order by 1;
select id from task where state = 'open' and id > 2 order by 1;
