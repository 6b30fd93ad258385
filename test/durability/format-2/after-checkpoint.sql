delete from sales where id between 200 and 210;
insert into sales (id, region, amount) values (301, 'late', 5);
create index sales_by_year on sales (extract(year from sold));
drop view only_here;
