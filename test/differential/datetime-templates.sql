set timezone = 'Asia/Kolkata';
select t, template, to_char(t, template), to_char(t::timestamp, template)
from (values (timestamptz '2021-01-03 00:04:05.678901'), ('0044-03-15 13:00 BC'), ('12345-11-22 12:00'), ('infinity')) x (t),
  (values ('YYYY-MM-DD"T"HH24:MI:SS.US TZH:TZM'), ('Day DAY dy, Month MON FMmonth DDth FMDDTH'), ('HH12 am P.M. BC a.d.'),
    ('IYYY IYY IY I IW ID IDDD'), ('Y,YYY YYY YY Y CC Q W WW D DDD J RM FMrm'), ('SSSS MS FF1 FF4 TZ tz OF FMOF'),
    ('"a \"quoted\" YYYY" \"YYYY\"'), ('')) y (template);
select to_char(interval '1 year 2 months 3 days 40:05:06.7', 'YYYY MM DD HH24 HH12 MI SS MS'), to_char(interval '-1:02', 'HH24:MI');
select to_char(interval '1 day', 'Day');

select input, template, to_timestamp(input, template), to_date(input, template)
from (values ('05 Dec 2000', 'DD Mon YYYY'), ('20001205134501', 'YYYYMMDDHH24MISS'), ('  2000 /  JUNE', 'YYYY-MONTH'),
  ('95 1 2', 'YY MM DD'), ('21 07', 'CC YY'), ('44 BC', 'YYYY BC'), ('2020-53-7', 'IYYY-IW-ID'), ('2024 366', 'YYYY DDD'),
  ('2460370', 'J'), ('2,024 xii 3rd', 'Y,YYY rm DDth'), ('2024 12:30 am', 'YYYY HH:MI am'), ('2024 1.25', 'YYYY SS.MS'),
  ('2024 1.256', 'YYYY SS.FF2'), ('2024 -03:30', 'YYYY TZH:TZM'), ('2024 PST', 'YYYY TZ'), ('2024y1m', 'YYYY"y"MM"m"')
) v (input, template);
select to_date('2023-02-29', 'YYYY-MM-DD');
select to_date('2023-Foo', 'YYYY-Mon');
select to_date('2023-x', 'YYYY-MM');
select to_date('20231', 'YYYYMMDD');
select to_date('1 2', 'MM MM');
select to_date('2023 1', 'YYYY IW');
select to_date('99999999999', 'YYYY');
select to_timestamp('13', 'HH12');
select to_timestamp('XYZ', 'TZ');
