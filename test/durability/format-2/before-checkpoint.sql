-- Runs after the two scripts of format 1. It adds the kinds of tree and of sharing that those lack.
create table sales (id int primary key, region text, amount numeric, doc jsonb, sold date, tags text[]);
insert into sales select g, 'region ' || g % 3, g / 4.0, jsonb_build_object('items', jsonb_build_array(g, g + 1)),
  date '2020-01-01' + g, array['a tag that is long enough to be stored once', g::text] from generate_series(1, 300) g;
create function doubled(n int, factor int default 2) returns int immutable language plpgsql as 'begin return n * factor; end';
create unique index sales_doubled on sales (doubled(id), lower(region)) where amount > 1;
create type bracket as (low int, high numeric);
create view sales_report as
  with recursive steps (n) as (select 1 union all select n + 1 from steps where n < 3) cycle n set seen using path
  select region, n, grouping(region, n), sum(amount) filter (where id > 5), string_agg(distinct region, ',' order by region),
    percentile_cont(0.5) within group (order by id),
    rank() over (order by n range between 1 preceding and current row exclude ties)
  from sales tablesample bernoulli (100) repeatable (1) left join steps on n = id % 4
  group by rollup (region, n) having count(*) > 0 order by 1, 2 nulls first fetch first 20 rows with ties;
create view sales_forms as
  select case id when 1 then 'one' else nullif(region, 'x') end as named, greatest(id, 2), tags[1:1], (id, amount) < (2, 1.5) as less,
    id = any ('{1,2}'::int[]) as listed, id is distinct from 1 as other, (row(id, amount)::bracket).high, '(1,2.50)'::bracket as fixed,
    tags::varchar[] as converted, region collate "C" as collated, doubled(factor => 3, n => id), current_role is not null as known,
    exists (select from sales s where s.id = sales.id + 1), id in (select 1 intersect values (1)) as first,
    json_value(doc, '$.items[$i]' passing 1 as i returning int default 0 on empty), doc is json object as is_object,
    json_object('id': id absent on null), 'infinity'::float8 as far, 9007199254740993 as large, interval '1 day' as day
  from sales where id < 3 and not sold is null;
create view sales_items as
  select * from sales s join (select 1 as id) one using (id), unnest(s.tags) with ordinality u (tag, place),
    json_table(doc, '$' columns (nested path '$.items[*]' columns (n for ordinality, item int path '$'))) j;
create procedure settle(wanted int) begin atomic
  insert into sales (id, amount) values (wanted, default) on conflict (id) do update set tags[1] = excluded.region;
  merge into sales using (select wanted + 1 as id) next on sales.id = next.id when matched then update set amount = 0;
  delete from sales where id = wanted + 2 returning old.id;
  select id from sales where id = wanted for update skip locked;
end;
create table by_amount (amount numeric) partition by range (amount);
create table small_amounts partition of by_amount for values from (minvalue) to (10.50);
create database unchanged template postgres;
create database changed template postgres;
update sales set region = 'moved' where id in (2, 150);
create view only_here as select 1 as one;
