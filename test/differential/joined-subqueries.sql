-- Subqueries in the select list of a subquery that is joined
create table item (id int primary key, size int);
create table part (item int, weight int);
create table wanted (id int, total bigint);
insert into item select n, n - 3 from generate_series(1, 6) n;
insert into part select n % 5, n from generate_series(1, 20) n;
insert into wanted values (1, 34), (2, 0), (2, 38), (6, null), (9, 1);
create view weighed as
  select id, (select sum(weight) from part where part.item = item.id) as total,
    array(select weight from part where part.item = item.id order by 1) as weights
  from item;

-- They do not run for rows that the join drops
select id, share from (select id, (select 12 / size) as share from item) i join wanted using (id) order by 1;
select i.id, share from (select id, (select 12 / size) as share from item) i, wanted w
  where i.id = w.id or i.id = w.total order by 1;

-- The join may read them
select w.id, weights from weighed join wanted w using (total) order by 1;
select i.*, w.total from weighed i join wanted w on i.id = w.id where i.total > w.total order by 1, 4;
select i.id, i.total, heavy from weighed i, lateral (select count(*) from unnest(i.weights) w where w > 10) h (heavy) order by 1;
select a.id, a.weights, b.weights from weighed a join weighed b on a.total + 4 = b.total order by 1;
select i.id, i.weights from weighed i join wanted using (id) where exists (select from part where weight * 2 = i.total) order by 1;

-- Beneath an outer join they become null with their row
select p.item, j.* from (select distinct item from part) p
  left join (select i.id, (select 1) as one, i.weights from weighed i join wanted using (id)) j on j.id = p.item order by 1, 2;
select w.id, i.weights, o.size from wanted w left join (weighed i join item o using (id)) using (id) order by 1;

-- Above the join they can be grouped, sorted and written
select i.total, count(*) from weighed i join wanted using (id) group by 1 order by 1;
with recursive chain as (
  select id, weights, 0 as depth from weighed where id = 1
  union all
  select i.id, i.weights, depth + 1 from weighed i, chain where i.id = chain.weights[1] + 1 and depth < 4
) select * from chain order by depth;
update wanted set total = i.total from weighed i where i.id = wanted.id;
select * from wanted order by 1;

-- A volatile subquery runs once for each of its own rows
create sequence calls;
select count(n) from (select id, (select nextval('calls') where id > 0) as n from item) i join wanted using (id);
select currval('calls');
