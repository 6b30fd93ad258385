create table spans (r numrange);
insert into spans values ('empty'), ('(,)'), ('[1,3)'), ('[1.0,3]'), ('(3,5)'), ('[3,3]'), ('(,1)'), ('[2,)');
select r, lower(r), upper(r), lower_inc(r), upper_inc(r), lower_inf(r), upper_inf(r), isempty(r), r @> 3.0, range_send(r), hash_range(r)
from spans order by r;
select a.r, b.r, a.r @> b.r, a.r <@ b.r, a.r && b.r, a.r << b.r, a.r >> b.r, a.r &< b.r, a.r &> b.r, a.r -|- b.r, a.r < b.r,
  a.r * b.r, range_merge(a.r, b.r)
from spans a, spans b;
select int4range(1, 3, '(]'), int8range(null, 3, '[]'), '(1,2)'::int4range, daterange('2024-01-01', 'infinity', '(]'),
  tstzrange('2024-01-01', null), int4range(1, 3) + int4range(3, 5), int4range(1, 5) - int4range(3, 9), ' ["1", 2\0] '::int4range;
select count(distinct r) from (values (numrange(1, 2)), (numrange(1.0, 2.00)), (numrange(1, 2, '[]'))) v (r);
select int4range(1, 2) + int4range(3, 4);
select int4range(1, 9) - int4range(3, 4);
select int4range(2, 1);
select int4range(1, 2147483647, '[]');
select int4range(1, 2, '[[');
select int4range(1, 2, null);
select '[1,2'::int4range;
select '[1,2,3]'::int4range;
select '[1,2] x'::int4range;
select '1,2'::int4range;

create table sets (m int4multirange);
insert into sets values ('{}'), ('{(,)}'), ('{[5,7), [1,3), empty}'), ('{[1,2], [3,4]}'), ('{(,1), [3,5), [7,)}');
select m, lower(m), upper(m), isempty(m), range_merge(m), m @> 3, m @> int4range(1, 3), int4range(0, 9) @> m, int4range(7, 8) -|- m,
  multirange_send(m)
from sets order by m;
select a.m, b.m, a.m + b.m, a.m - b.m, a.m * b.m, a.m @> b.m, a.m && b.m, a.m << b.m, a.m &< b.m, a.m -|- b.m from sets a, sets b;
select unnest(m) from sets;
select int4multirange(), int4multirange(int4range(1, 2), int4range(2, 3)), multirange(int4range(1, 2)), int4range(1, 1)::int4multirange;
select range_agg(r), range_intersect_agg(r) from spans where r @> 2.5;
select range_agg(m), range_intersect_agg(m) from sets where m @> 1;
select range_agg(r) from spans where false;
select int4multirange(int4range(1, 2), null);
select '{[1,2),}'::int4multirange;
select '{[1,2) [3,4)}'::int4multirange;
select '[1,2)'::int4multirange;
