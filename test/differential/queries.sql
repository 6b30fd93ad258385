create table team (id int primary key, name text not null, parent int);
create table member (id int primary key, team int, name varchar(10), score numeric(5, 1), joined date);
insert into team values (1, 'root', null), (2, 'left', 1), (3, 'right', 1), (4, 'leaf', 2);
insert into member values (1, 1, 'ann', 10, '2024-01-01'), (2, 2, 'bob', 7.5, '2024-01-03'), (3, 2, 'cy', 7.5, '2024-01-04'),
  (4, 2, 'di', null, '2024-02-01'), (5, null, 'ed', 3, null), (6, 9, 'flo', 12, '2023-12-30');

-- Names and types of results
select 1, 1.5, 3000000000, 'a', null, true, m.name, score, score + 1, name::char(2), coalesce(name, 'x'), array[id], (select 1 as one),
  case when true then 1 end, exists (select), current_date is not null from member m where id = 1;
select id, name from team join member using (id, name);
select * from team t full join member m using (id) order by id;
select * from team natural join (values (2, 'x')) v (id, extra);
select j from (team a join team b using (id)) j order by id limit 1;
select m, t from member m left join (select id, 1 as one from team) t on t.id = m.team order by m.id;

set timezone = 'America/Sao_Paulo';
select count(*), count(d), count(t) from (select date '2017-10-01' + n as d from generate_series(0, 30) n) a
  full join generate_series(timestamptz '2017-10-10', '2017-11-10', '12 hours') t on d = t;
select count(*) from generate_series(timestamp '2017-10-14', '2017-10-16', '1 hour') a join generate_series(timestamptz '2017-10-14', '2017-10-16', '1 hour') b on b = a;
select count(*) from member, generate_series(timestamp '2024-01-01', '2024-01-04', '6 hours') t where t = joined;
reset timezone;

-- Lateral references and subqueries
select t.id, best.* from team t left join lateral (select name, t.name as of from member where team = t.id order by score desc nulls last, id limit 1) best on true order by 1;
select id, (select count(*) from member where team = t.id), array(select name from member where team = t.id order by 1) from team t order by 1;
select id from team where id not in (select team from member);
select id from team where id not in (select team from member where team is not null) order by 1;
select id from member where (team, score) in (select team, max(score) from member group by 1) order by 1;
select id from team a where exists (select from member where team = a.id and not exists (select from team b where b.parent = a.id));
select (select id from team);
select (1, 2) < (select 1, 3), 1 > all (select id from team where false), null::int = any ('{}');
select (select max(m.score) from team limit 1) from member m;

-- Grouping
select team, count(*), avg(score), string_agg(name, '/' order by name desc), count(*) filter (where score > 7) from member group by 1 order by 1;
select team, score, grouping(team, score), count(*) from member group by cube (team, score) order by 3, 1, 2;
select t.name, count(m.id) from team t left join member m on m.team = t.id group by t.id order by 1;
select count(*), max(id) from member where false;
select 1 from member having true;
select percentile_cont(0.5) within group (order by score), rank(7.5) within group (order by score), mode() within group (order by team) from member;
select name from member group by team;
select sum(count(*)) from member;
select id from member where max(id) > 1;
select distinct on (team) team, name from member order by team, score desc, id;
select distinct on (team) name from member order by name;
select distinct name from member order by id;

-- Windows, and the order of rows that tie
select id, rank() over w, sum(score) over w, lag(name, 1, '-') over w from member window w as (order by score desc, id) order by id;
select id, count(*) over (order by joined range between '2 days' preceding and '1 day' following) from member order by id;
select id, sum(score) over (order by id rows between 1 preceding and 1 following), avg(id) over (order by id rows between current row and unbounded following) from member order by id;
select id, array_agg(id) over (order by team groups 1 preceding exclude group) from member order by id;
select n, row_number() over (order by n % 4) from generate_series(1, 60) n order by n;
select n from generate_series(1, 60) n order by n % 4 limit 5;
select md5(string_agg(n::text, '')) from (select n from generate_series(1, 50000) n order by nullif(n * 37 % 1001, 5) desc, n) s;
select md5(string_agg(n::text, '')) from (select n from generate_series(1, 50000) n order by nullif(n % 3 - 1, 0) nulls first, -n) s;
select rank() over (order by rank() over ()) from member;
select sum(id) over (rows -1 preceding) from member;

-- Sets and WITH
select team from member except all select id from team order by 1;
select 1 union select 1.0 union select '2' order by 1;
select 1 union select 'a'::text;
with recursive down as (select id, parent from team where parent is null union all select t.id, t.parent from team t join down d on t.parent = d.id)
  search depth first by id set path cycle id set looped using seen select * from down order by path;
with recursive n (i) as (select 1 union all select i + 1 from n) select i from n limit 3;
with recursive n (i) as (select 1 union select i % 3 + 1 from n) select array_agg(i) from n;
with twice as (select random() as r) select a.r = b.r from twice a, twice b;
with moved as (delete from member where team is null returning id) select count(*), (select count(*) from member) from moved;
with recursive n as (select * from n) select 1;

-- Set-returning functions and limits
select generate_series(1, 3), unnest('{a,b}'::text[]);
select * from rows from (generate_series(1, 2), json_to_record('{"a": 1}') as (a int)) with ordinality;
select id from member order by score fetch first 1 row with ties;
select id from member order by id offset 3 limit null;
select 1 limit -1;
select count(*) from member tablesample bernoulli (100) repeatable (1);

-- What is never reached raises no error, and constants are folded early
select case when id > 0 then 1 else id / 0 end, coalesce(1, 1 / 0) from team where id = 1;
select 1 / 0 from team where false;

-- Names that do not resolve
select nme from member;
select id from team, member;
select member.id from member m;
select * from team t, (select t.id) s;
select length(1);
select 1 + true;
select 1 as a_name_of_more_than_sixty_three_bytes_is_cut_with_a_notice_as_in_postgresql;

-- A subquery sorts by a column of the outer query, and returns it.
create table shelves as select * from (values (1, 'top'), (2, 'low')) s (id, place);
select id, array(select place from generate_series(1, 2) n order by place, n desc),
  (select distinct on (place) place from generate_series(1, 3) order by place desc),
  'low' in (select place from generate_series(1, id) order by 1 limit 1)
from shelves order by id;
