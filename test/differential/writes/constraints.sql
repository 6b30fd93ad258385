create table authors (id int primary key, code text, part int, unique (code, part));
create table books (
  id int primary key,
  author bigint default 0 references authors on delete cascade on update set default,
  code varchar, part int,
  foreign key (part, code) references authors (part, code) match full on update cascade on delete set null
);
create table loans (book int references books on delete restrict deferrable);
insert into authors values (0, 'z', 0), (1, 'a', 1), (2, 'b', 2);
insert into books values (1, 1, 'a', 1), (2, 2, 'a', 1), (3, null, null, null);
insert into books values (4, 9);
insert into books values (4, 1, 'a', null);
insert into loans values (2);
update authors set code = 'c', id = 5 where id = 1;
update authors set id = 6 where id = 0;
delete from authors where id = 2;
delete from authors where id = 5;
select * from books order by id;
update books set id = 7 where id = 2;
begin;
set constraints all deferred;
insert into loans values (8);
update books set id = 8 where id = 3;
commit;
begin;
set constraints loans_book_fkey deferred;
insert into loans values (99);
commit;
set constraints books_pkey deferred;
alter table books add foreign key (id) references authors;

create table chain (id int primary key, previous int references chain on delete cascade);
create index on chain (previous);
insert into chain select n, nullif(n - 1, 0) from generate_series(1, 5000) n;
delete from chain where id = 2;
select count(*) from chain;

create table prices (key numeric primary key) partition by range (key);
create table low partition of prices for values from (0) to (10);
create table high partition of prices for values from (10) to (20);
create table offers (key int references prices on update cascade);
insert into prices values (1.0);
insert into offers values (1);
insert into offers values (2);
insert into prices values (20);
insert into low values (15);
update prices set key = 11;
select * from offers;
delete from high;

create table ranks (place int unique deferrable);
insert into ranks values (1), (2);
update ranks set place = place + 1;
update ranks set place = 1;
insert into ranks values (2) on conflict do nothing;

create table bookings (room int, during int4range, exclude using gist (int4range(room, room + 1) with =, during with &&) where (room > 0));
insert into bookings values (1, '[1,5)'), (2, '[1,5)'), (1, '[5,9)'), (0, '[1,5)'), (0, '[1,5)'), (null, '[1,5)');
insert into bookings values (1, '[4,5)');
insert into bookings values (2, '[4,5)'), (3, '[4,5)') on conflict do nothing returning *;
reindex table bookings;
update bookings set room = 2 where room = 3;
alter table bookings add exclude using gist (during with &&);

create table terms (id int4range, valid int4range, primary key (id, valid without overlaps));
create table uses (id int4range, valid int4range, foreign key (id, period valid) references terms);
insert into terms values ('[1,2)', '[1,5)'), ('[1,2)', '[5,9)');
insert into terms values ('[1,2)', '[8,10)');
insert into terms values ('[1,2)', 'empty');
insert into uses values ('[1,2)', '[2,7)');
insert into uses values ('[1,2)', '[2,10)');
update terms set valid = '[5,8)' where valid = '[5,9)';
delete from terms where valid = '[1,5)';
