-- Enough rows for the radix sort and for the array in place of a join's map.
create table wide as
select n, nullif(n * 7919 % 1000, 7)::int as small, (n::bigint * 2654435761 % 4294967311 - 2e9)::bigint * 1000 as large,
  n % 3 = 0 as flag, date '2000-01-01' + n % 500 as day, md5(n::text) as label
from generate_series(1, 40000) n;
select md5(string_agg(n::text, ',')) from (select n from wide order by small, n) s;
select md5(string_agg(n::text, ',')) from (select n from wide order by small desc nulls last, large desc) s;
select md5(string_agg(n::text, ',')) from (select n from wide order by large) s;
select md5(string_agg(n::text, ',')) from (select n from wide order by day desc, small nulls first, label) s;
select md5(string_agg(n::text, ',')) from (select n from wide order by small, flag, n desc) s;
select md5(string_agg(n::text, ',')) from (select n from wide order by day, large * 4000000, n) s;
select md5(string_agg(n::text, ',')) from (select n from wide order by case when n % 9 > 0 then day else 'infinity' end, n) s;
select md5(string_agg(n::text, ',')) from (select n from wide order by null::int + n, label) s;
select sum(running), sum(place) from (
  select sum(n) over (partition by small order by large) as running, rank() over (order by day, small) as place from wide) s;
create index on wide (small desc, day);
select array_agg(n order by n) from wide where small = 12 and day > '2000-06-01';
create unique index on wide (large);
create unique index on wide (day, n);
create table narrow as select nullif(n / 2, 40) - 100 as key, n from generate_series(1500, 1, -1) n;
select count(*), sum(w.n::bigint * r.n) from wide w join narrow r on r.key = w.small;
select count(*), count(r.n), sum(w.n) from wide w left join narrow r on r.key = w.small - 300;
select count(*), count(r.n), count(w.n) from wide w full join narrow r on r.key = w.small and w.flag;
select count(*) from wide w where not exists (select from narrow r where r.key::bigint = w.large * 4000000 * (w.n % 2));
select count(*) from wide w join narrow r on r.key * 1000 = w.n;

-- Groups by the columns of a join's stored side.
create table shop as select n as id, nullif('chain ' || n % 7, 'chain 3') as chain, (n % 3)::numeric(3, 1) as grade
  from generate_series(1, 40) n;
insert into shop values (5, 'second entry', 1), (null, 'no key', 2);
create table season as select n as id, 'season ' || n % 2 as name from generate_series(0, 3) n;
create table receipt as select n as id, n * 7 % 45 as shop, n % 5 as season from generate_series(1, 5000) n;
select s.chain, count(*), sum(r.id) from receipt r join shop s on s.id = r.shop group by 1 order by 1;
select s.chain, s.grade, max(r.id) from receipt r join shop s on s.id = r.shop and r.id % 4 <> s.grade
  group by 1, 2 order by 1, 2;
select s.chain, count(*) from receipt r left join shop s on s.id = r.shop group by 1 order by 1;
select s.chain, count(*) from receipt r full join shop s on s.id = r.shop group by 1 order by 1;
select s.chain, count(e.id) from receipt r join shop s on s.id = r.shop left join season e on e.id = r.season
  group by 1 order by 1;
select e.name, count(*) from receipt r join shop s on s.id = r.shop join season e on e.id = r.season group by 1 order by 1;
select s.chain, e.name, count(*) from receipt r join shop s on s.id = r.shop join season e on e.id = r.season
  group by 1, 2 order by 1, 2;
select s.chain, count(*) from receipt r join shop s on s.id < r.shop group by rollup (1) order by 1, 2;
select e.id, g.* from season e, lateral (select s.chain, count(*) from receipt r
  join shop s on s.id = r.shop and s.id % 4 <> e.id where r.season = e.id group by 1) g order by 1, 2;
