create type pair as (x int, y text);
create table a (id int primary key, n numeric(8, 2), s varchar(20), t text, at timestamptz, tags text[], p pair, j jsonb, "Odd" bool);
create table b (id bigint, a_id int, t text);
create table c (id int, z int);
create view operators as select id + 1 * 2 as e1, (id + 1) * 2 as e2, id - (id - 1) as e3, -id as e4, n > 1.5 and (s = 'x' or not "Odd") as e5,
  s || t as e6, t like 'a%' as e7, id between 1 and 2 as e8, s in ('a', 'b') as e9, t is distinct from s as e10, (id > 1) is not true as e11,
  t collate "C" as e12, (id, t) < (1, 'a') as e13, id <> all (array[1, 2]) as e14, t similar to 'a' as e15, p is null as e16, j -> 'a' ->> 0 as e17 from a;
create view constants as select 1 as c1, -1 as c2, 1.0 as c3, 10000000000 as c4, 1e3 as c5, 'it''s' as c6, null as c7, true as c8, 'a'::char(3) as c9,
  1.5::numeric(4, 1) as c10, interval '1' day as c11, b'01' as c12, array[]::int[] as c13, 'a'::regclass as c14, current_timestamp(2) as c15, 1::float as c16;
create view casts as select id::text as c1, id::varchar(3) as c2, n::int as c3, (id + 1)::numeric(5, 1) as c4, s::text as c5, tags::varchar(2)[] as c6,
  row(1, 'a')::pair as c7, array[1, 2]::text[] as c8, t::int::bool as c9 from a;
create view calls as select extract(year from at) as f1, at at time zone 'UTC' as f2, substring(t from 1 for 2) as f3, trim(both 'x' from t) as f4,
  position('a' in t) as f5, overlay(t placing 'x' from 2) as f6, coalesce(s, t, 'x') as f7, nullif(id, 0) as f8, greatest(id, n) as f9,
  make_interval(days => id) as f10, jsonb_extract_path(j, 'a', 'b') as f11, concat(id, 'a') as f12, left(t, 1) as f13, (p).x, tags[1] as f14,
  tags[1:] as f15, (string_to_array(t, ','))[2] as f16, to_json(a) as f17, case id when 1 then 'a' end as f18,
  lower(case when id > 1 then case when "Odd" then t end else 'b' end) as f19 from a;
create view grouped as select distinct t, count(*), sum(distinct n) filter (where id > 1), string_agg(s, ',' order by id desc nulls last),
  percentile_cont(0.5) within group (order by n), grouping(t)
  from a group by rollup (t, (s, id)), grouping sets ((), (n, at), lower(t)) having count(*) > 1 order by 2 desc, t limit 5 offset 1;
create view windowed as select distinct on (id) id as t, rank() over w, sum(n) over (w rows between 1 preceding and current row exclude ties),
  count(*) over (order by id + 1 range unbounded preceding) from a window w as (partition by t order by id) order by id, a.t fetch first 2 rows with ties;
create view subqueries as select (select max(id) from a) as m, array(select t from b where b.a_id = a.id), exists (select from b) as e
  from a where id in (select a_id from b) and (id, t) <> all (select a_id, t from b) and n > any (select 1) for update of a skip locked;
create view joins as select a.id, b.t, c.z, l.k from a left join b on b.a_id = a.id cross join c, lateral (select a.id + 1 as k) l, only c as c2 (k2);
create view using_joins as select id, z from a full join (b join c using (id)) using (id);
create view aliased_join as select j.k, j.z from (a natural join c) j (k);
create view functions as select * from a, unnest(tags) with ordinality u (tag), generate_series(1, 2) g, jsonb_to_record(j) as r (q int, w text collate "C"),
  rows from (generate_series(1, 2), jsonb_each(j)), (values (1, 'a'), (2, 'b')) v (one, two);
create view combined (k) as select id from a union all select a_id from b union (select z from c except (select 1 order by 1 limit 1)) order by 1 desc;
create view common as with recursive up (n) as (select 1 union all select n + 1 from up where n < 5) search depth first by n set o cycle n set seen using path,
  once as materialized (select * from c) select n, z from up, once;
create view listed as values (1, 'a'), (2, null);
create view renamed_values (k) as values (1);
select viewname, definition from pg_views where schemaname = 'public';
select viewname, pg_get_viewdef(viewname, true) from pg_views where schemaname = 'public';
select pg_get_viewdef('joins'::regclass, 40);
alter table c rename to b2;
alter table b2 add column t text;
alter table b rename column id to key;
alter table a rename column id to z;
select viewname, definition from pg_views where viewname ~ 'join';
create function writer(k int, label text) returns bigint language sql begin atomic
  insert into b (key, t) values (k, label);
  insert into b2 select 1, 2 returning id;
  insert into a (z, tags[1]) values (1, 'a') on conflict (z) do update set t = excluded.t where a.n > 0;
  update b set t = label, (key, a_id) = (select 1, 2) from b2 where b2.id = b.key;
  merge into b using b2 on b2.id = b.key when matched and k > 0 then update set t = label when matched then delete
    when not matched then insert (key) values (b2.id);
  delete from b where key = k returning key;
end;
select pg_get_functiondef('writer'::regproc);

create view json_aggregates as select json_arrayagg(i order by i desc null on null returning text) filter (where i > 1) as a,
  json_objectagg(i : i::text format json absent on null with unique keys returning jsonb) as b,
  json_arrayagg(max(i)) over () as c, json_array(select 1) as d, '1' || min(i) is json as e from generate_series(1, 3) as i;
select pg_get_viewdef('json_aggregates'), pg_get_viewdef('json_aggregates', true);
table json_aggregates;
