-- Skipped and repeated hours, local mean time, and years that only a zone's rule covers.
create table moments (local timestamp);
insert into moments values ('1850-01-01'), ('1944-06-06 06:30'), ('2024-03-10 02:30'), ('2024-11-03 01:30'),
  ('2024-03-31 01:30'), ('2024-10-27 01:30'), ('2011-12-30 12:00'), ('2500-07-01'), ('infinity');
select local, zone, local at time zone zone, local at time zone 'UTC' at time zone zone
from moments, (values ('America/New_York'), ('europe/dublin'), ('Pacific/Apia'), ('Australia/Lord_Howe'), ('EDT'), ('MSK'),
  ('UTC+3'), ('<+01>-1<+02>,M3.5.0,M10.5.0/3')) z (zone);
select local at time zone interval '-03:30', timetz '23:00+00' at time zone interval '2 hours' from moments;

set timezone = 'America/New_York';
select local::timestamptz, local at local, to_char(local::timestamptz, 'TZ OF'), extract(timezone from local::timestamptz),
  local::timestamptz::timetz, date_trunc('day', local::timestamptz), date_trunc('day', local::timestamptz, 'Asia/Tokyo')
from moments;
select t + '1 day', t + '24 hours', date_add(t, '1 day', 'UTC'), date_subtract(t, '-1 month') from (values (timestamptz '2024-03-09 12:00')) v (t);
select date_trunc('hour', t) from generate_series(timestamptz '2024-11-03 00:30', '2024-11-03 02:30', '1 hour') t order by t;
select generate_series(timestamptz '2024-03-30', '2024-04-01', '1 day', 'Europe/Paris');
select date '2024-01-01' = timestamptz '2024-01-01 05:00+00', timestamp '2024-01-01' < timestamptz '2024-01-01 01:00+00';
select make_timestamptz(2024, 7, 1, 0, 0, 0.5), make_timestamptz(2024, 7, 1, 0, 0, 0, '+2'), timestamptz '1850-01-01 LMT';

set timezone = -3.5;
show timezone;
set time zone interval '+05:45' hour to minute;
select current_setting('timezone'), timestamptz 'epoch';
set timezone = 'asia/tokyo';
show timezone;
select * from pg_timezone_names() where name in ('UTC', 'Asia/Kolkata', 'Japan');
select * from pg_timezone_abbrevs_abbrevs() where abbrev in ('CEST', 'MSK');

set timezone = 'Mars/Olympus';
set timezone = 200;
select now() at time zone 'Mars/Olympus';
select now() at time zone interval '1 day';
select make_timestamptz(2024, 1, 1, 0, 0, 0, '2');
