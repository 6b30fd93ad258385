-- The folder beside this file is in format 1, which stored no keys. The function fails for the stored rows.
create function key_of(n int) returns int immutable language sql as 'select n';
create table keyed as select 1 as n;
create unique index unique_keys on keyed (key_of(n));
create or replace function key_of(n int) returns int immutable language sql as 'select n / (n - 1)';
