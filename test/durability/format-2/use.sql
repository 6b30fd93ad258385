call settle(10);
insert into by_amount values (10.49);
create table skipped as with added as (
  insert into sales (id, region, amount) values (1000, 'new', 5) on conflict do nothing returning id) table added;
create table found as select id from sales where doubled(id) in (300, 410, 602) and amount > 1 order by id;
