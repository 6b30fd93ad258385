create extension ltree;
-- Reading and printing
select ''::ltree, 'Top.a-b.c_1.Ünï'::ltree, nlevel(''), nlevel('a.b.c'), ltree2text('a.b'), text2ltree('a.b');
select input, e.* from unnest(array['.', 'a.', '.a', 'a..b', 'a b', 'é.ü$', repeat('x', 1001), 'a.' || repeat('é', 1001) || '.b', repeat('x', 1001) || '$']) input, pg_input_error_info(input, 'ltree') e;
select nlevel(rtrim(repeat('a.', 65535), '.')::ltree);
select rtrim(repeat('a.', 65536), '.')::ltree;
select rtrim(repeat('a.', 65535), '.')::ltree || 'b'::ltree;
select input::lquery from unnest(array['*', 'a*@%|b%.!c|d{2}', '*{,}', 'a{,}', '*{0}', '*{0,3}.*{2,}.*{2,65535}', '!a{1,2}', 'a{0,0}', 'a**']) input;
select input, e.* from unnest(array['', '!', '!.a', '!*', 'a|', 'a|!b', 'a*b', '*a', '*{', '*{}', '*{2', '*{2,1}', '*{70000}', '*{1,70000}', 'a{1}{2}', 'a{1}b', '*{a}', 'a.', '!{2}', '!@|a', repeat('x', 1001) || '*@', 'a.!' || repeat('x', 1001) || '|b']) input, pg_input_error_info(input, 'lquery') e;
select input::ltxtquery from unnest(array['a', '!a', '!!a', 'a&b|c', 'a|b&c', 'a|b|c|d', 'a|(b|c)', '(a|b)&!(c|d)', '!(a&b)', 'a&(b&c)', ' a*@% & b ', '((a))', '!a&!b|!c']) input;
select input, e.* from unnest(array['', 'a b', 'a&', '(a', 'a)', '()', 'a*b', '&a', 'a!', '*', 'a.b', E'a\t& b', E'\ta']) input, pg_input_error_info(input, 'ltxtquery') e;

create table paths (id serial, path ltree);
insert into paths (path) select unnest('{"",a,a.b,a-b,a.b.c,a.b.c.d,a.a.a,A.b,ab,a.bc,b,b.a.b.a,x.Red_wine.y,x.wine_list_red,x.é.É,a_b}'::ltree[]);
select path, hash_ltree(path), hash_ltree_extended(path, 7), sign(ltree_cmp(path, 'a.b')) from paths order by path;
select pattern, array(select path from paths where path ~ pattern order by id), (select count(*) from paths where pattern ^~ path)
  from unnest('{*,a,a.*,*.b.*,a*,a@.b,!a.*,"*{2}","*{1,2}.c","a{2,}","a|b{,3}","!a|b{1,}","*.wine%.*","*.red_wi%*@.*","*.É@.É","a{0,1}.b{0,1}","*.a.*.a","!a{,}"}'::lquery[]) pattern;
select search, array(select path from paths where path @ search order by id) from unnest('{a,!a,a&!b,a@|x,wine%&!y,re%*@,é@&x}'::ltxtquery[]) search;
select a.path, array_agg(b.path order by b.id) filter (where a.path @> b.path), count(*) filter (where a.path <@ b.path), count(*) filter (where a.path ^@> b.path) from paths a, paths b group by 1 order by 1;
select path from paths where path ? '{a.*.c,b.*}' order by id;
select rtrim(repeat('a.', 12), '.')::ltree ~ (repeat('*.', 6) || 'b')::lquery;

-- Functions
select subltree('a.b.c.d', 1, 3), subltree('a.b.c.d', 2, 2), subltree('a.b', 1, 9), subpath('a.b.c.d', -2), subpath('a.b.c.d', 1, -1), subpath('a.b.c.d', 1, 0), subpath('a.b.c.d', -3, 2);
select subltree('a.b', 2, 3);
select subltree('a.b', 1, 0);
select subpath('', 0);
select subpath('a.b.c', -4);
select subpath('a.b.c', -7);
select subpath('a.b.c', 2, -2);
select sought, start, index('a.b.a.b.ab.b', sought, start) from unnest('{"",a,b,a.b,ab.b,b.c}'::ltree[]) sought, unnest('{0,1,3,5,6,9,-1,-3,-9}'::int[]) start;
select index('', 'a'), index('a', 'a'), lca('a.b.c', 'a.b.d'), lca('a.b', 'a.b'), lca('a', 'b'), lca('', 'a'), lca('a.b.c', 'a.b.c.d', 'a.x'), lca('{}'), lca('{a.b}');
select 'a'::ltree || 'b.c'::ltree, 'a'::ltree || ''::text, 'x'::text || 'a'::ltree, ''::ltree || ''::ltree;
select 'a'::ltree || 'b c'::text;

-- Arrays
select list @> 'a.b.c'::ltree, list <@ 'a'::ltree, 'a.b.c'::ltree <@ list, 'b'::ltree @> list, list ~ '*.c', '*.c'::lquery ~ list, list ? '{z,b.*}', list @ 'c&b', 'c'::ltxtquery ^@ list,
  list ?@> 'a.b.c', list ?<@ 'b', list ?~ '*.c', list ?@ 'b' from (values ('{a.b,b.c}'::ltree[]), ('{}'), ('{x}')) lists (list);
select '{{a},{b}}'::ltree[] ~ 'a'::lquery;
select '{a,NULL}'::ltree[] @> 'a'::ltree;
select 'a'::ltree ? '{NULL}';
select lca('{a,NULL}');

-- Indexes and binary forms
create unique index on paths (path);
create index on paths using hash (path);
create index on paths using gist (path gist_ltree_ops (siglen = 100));
create index on paths using gist (path gist_ltree_ops (siglen = 10));
create index on paths using gist (path gist_ltree_ops (siglen = 0));
create index on paths using gist ((array[path]) gist__ltree_ops (siglen = 1));
insert into paths (path) values ('a.b');
select path from paths where path between 'a.b' and 'a-b' order by path;
select indexdef from pg_indexes where tablename = 'paths' order by 1;
select oprname, oprleft::regtype::text, oprright::regtype::text, oprcode::text, oprcom::regoperator::text from pg_operator where oprnamespace = 'public'::regnamespace;
select substr(array_send('{a.b}'::ltree[]), 21), substr(array_send('{"a|b*.*{2}"}'::lquery[]), 21), substr(array_send('{a&!b}'::ltxtquery[]), 21);
drop extension ltree;
