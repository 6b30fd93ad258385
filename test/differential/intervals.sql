create table spans (i interval);
insert into spans values ('0'), ('1 year 2 mons 3 days 04:05:06.7'), ('@ 1 day 1 sec ago'), ('-1-2 +3 -4:05'), ('1.5 years'),
  ('1.75 months'), ('2.5 weeks'), ('1 mil 2 c 3 dec'), ('100:00'), ('1 mon -1 us'), ('P1Y2M3DT4H5M6.5S'),
  ('P0001-02-03T04:05:06'), ('PT-0.5H'), ('1 mon'), ('30 days'), ('infinity'), ('-infinity');
select i, -i, i * 1.5, i / 7, i + '1 day', justify_hours(i), justify_days(i), justify_interval(i), i::interval year,
  i::interval day to minute, i::interval(0), extract(epoch from i), extract(quarter from i), date_trunc('hour', i)
from spans;
select count(distinct i), min(i), max(i) from spans;
select sum(i), avg(i), percentile_cont(0.3) within group (order by i), percentile_cont(array[0, 0.9]) within group (order by i)
from spans where isfinite(i);
select sum(i) from spans;
set intervalstyle = postgres_verbose;
table spans;
set intervalstyle = iso_8601;
table spans;
set intervalstyle = sql_standard;
table spans;
select interval '-1 2:03:04', interval '-1 +2:03:04';
reset intervalstyle;
select interval '-1 2:03:04', interval '1' year, interval '1 2' day to hour, interval '1:02' minute to second,
  interval '1.25' second(1), interval '9223372036854775807 us', make_interval(weeks => 1, secs => 1.5);

select interval '1 day 1 day';
select interval '1 day ago 1 hour';
select interval 'day';
select interval '1-12';
select interval '2147483648 days';
select interval '178956971 years';
select interval 'P1H';
select interval '2147483647 days' + '1 day';
select interval 'infinity' * 0;
select interval '1 day' / 0;
select date_trunc('week', interval '1 day');
