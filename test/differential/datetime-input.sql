-- Every spelling of dates and times, read under each field order and printed in each style.
create table spellings (spelling text);
insert into spellings values
  ('2024-02-29'), ('2024-02-29T13:14:15.678Z'), ('2024-02-29 13:14:15.6789995+05:30'), ('20240229 131415'),
  ('240229T131415-03'), ('February 29, 2024 1:14 pm'), ('Thu 29 Feb 2024 at 12:00:00 am PST'), ('29-Feb-2024'),
  ('2024.060'), ('J2460370'), ('J2460370.75'), ('03/04/05'), ('0044-03-15 BC'), ('4714-11-24 00:00+00 BC'),
  ('294276-12-30 23:59:59.999999'), ('2024-12-31 24:00'), ('2016-12-31 23:59:60'), ('2024-01-01 allballs'),
  ('2024-07-01 12:00 Europe/Berlin'), ('2024-07-01 12:00 cet dst'), ('2012-07-01 12:00 MSK'),
  ('2024-07-01 12:00 AAA3BBB'), ('epoch'), ('infinity'), ('+infinity'), (' -infinity ');
select spelling, spelling::date, spelling::timestamp, spelling::timestamptz, spelling::timestamp(2) from spellings;
set timezone = 'America/St_Johns';
set datestyle = 'SQL, DMY';
select spelling, spelling::date, spelling::timestamp, spelling::timestamptz from spellings;
set datestyle = 'Postgres, MDY';
select spelling, spelling::date, spelling::timestamp, spelling::timestamptz from spellings;
set datestyle = 'German, YMD';
select '03/04/05'::date, '0044-03-15 12:00 BC'::timestamptz;
reset datestyle;

select t::time, t::time(1), (t || ' -08:30')::timetz from (values ('04:05'), ('040506'), ('T04:05:06.75'), ('24:00')) v (t);
select '2024-07-01 04:05 America/New_York'::timetz, '12:30 am'::time, 'allballs'::timetz, '05:06.5'::time;
select 'now'::timestamptz = now(), 'tomorrow'::date - 'yesterday'::date, 'today'::date = now()::date;
select '2024-01-01 00:00:00.5'::timestamp(7);

select '2023-02-29'::date;
select '2023-13-01'::date;
select '0000-01-01'::date;
select '5874898-01-01'::date;
select '294277-01-01'::timestamp;
select '2024-01-01 24:00:01'::timestamp;
select '2024-01-01 13:00 pm'::timestamp;
select '2024-01-01 00:00+16'::timestamptz;
select '2024-01-01 00:00 Mars/Olympus'::timestamptz;
select '2024-01-01 2024-01-01'::timestamptz;
select '04:05 America/New_York'::timetz;
select ''::time;
select repeat('1 ', 30)::date;
