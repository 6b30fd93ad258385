create table stamps (t timestamp);
insert into stamps values ('2024-02-29 13:14:15.678901'), ('2021-01-03'), ('2000-12-31 23:59:59'), ('0001-12-31 BC'),
  ('0101-06-01 12:00 BC'), ('9999-01-31 01:02:03.5'), ('infinity'), ('-infinity');
create table units (unit text);
insert into units values ('day'), ('week'), ('month'), ('quarter'), ('year'), ('decade'), ('century'), ('millennium');
select t, unit, date_trunc(unit, t), pg_catalog.extract(unit, t::date) from stamps, units;
insert into units values ('microseconds'), ('ms'), ('second'), ('MINUTE'), ('hour'), ('dow'), ('isodow'), ('doy'), ('isoyear'),
  ('julian'), ('epoch');
select t, unit, pg_catalog.extract(unit, t), date_part(unit, t) from stamps, units;
select extract(epoch from timetz '01:02:03.5-04:30'), extract(timezone_minute from timetz '01:02-04:30'), extract(second from time '01:02:03.5');
select extract(hour from date '2024-01-01');
select extract(fortnight from now());
select extract(timezone from timestamp '2024-01-01');

select t, t + '1 month', t - interval '1 year 1 day 00:00:01', t - timestamp '2024-01-31', age(t, '2024-01-31 12:00'),
  t::date + 1, t::time, isfinite(t), date_bin('15 minutes', t, '2001-01-01 00:02')
from stamps;
select time '23:00' + interval '2 hours', time '01:00' - time '03:00', date '2024-01-01' + timetz '01:00+05', interval '-1 hour'::time;
select date '5000000-01-01' > timestamp '294276-01-01', date '5000000-01-01' < timestamp 'infinity';
select timetz '12:00+01' = '11:00+00', timetz '12:00+01' < '11:00+00';
select date '5000000-01-01'::timestamp;
select date 'infinity' - date '2024-01-01';
select timestamp '294276-12-31' + interval '1 day';
select timestamp 'infinity' + interval '-infinity';
select date_bin('1 month', now(), now());
select generate_series(timestamp '2024-01-31', '2024-04-30', '1 month');
select generate_series(now(), now(), '0');

select a, b, (a, b) overlaps (time '02:00', interval '2 hours')
from (values (time '01:00'), ('02:00'), ('03:00'), (null)) x (a), (values (time '02:00'), ('05:00'), (null)) y (b);
select t, count(*) over (order by t range between '4 years' preceding and '1 day' following) from stamps;

select make_date(-44, 3, 15), make_time(23, 59, 60), make_timestamp(2024, 2, 29, 1, 2, 3.4567895), to_timestamp(1e9 + 0.5);
select make_date(2023, 2, 29);
select make_time(1, 2, 61.5);
select to_timestamp(1e20);
select pg_sleep(0), pg_sleep_for('1 ms'), pg_sleep_until('2000-01-01'), clock_timestamp() >= statement_timestamp();
select timestamp_send(t), date_send(t::date), timestamp_hash(t) from stamps;
select timetz_send('01:02:03-04'), interval_send('1 month -2 days 3 seconds');
select date_larger('2020-01-01', '2020-01-02'), time_smaller('10:00', '9:00'), timestamptz_larger('infinity', '2020-01-01'), timetz_larger('10:00+01', '10:00+02'), interval_smaller('1 month', '30 days');
