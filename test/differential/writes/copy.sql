create table notes (id int primary key, body text, tags text[], at date default '2020-02-02', twice int generated always as (id * 2) stored);
copy notes (id, body, tags) from stdin;
1	tab\there\\ \x41\101\303\251	{a,b}
2	\N	\N
3		{}
\.
copy notes from stdin (format csv, header match, default 'D', force_null (tags));
id,body,tags,at
4,"two
lines, ""quoted""","",D
5,"",{x},2021-03-04
6,,,
\.
copy notes (id, body) from stdin (format csv, delimiter ';', quote '''', escape '\', force_not_null (body));
7;'it\'s'
8;
\.
copy notes (id, body) from stdin where id % 2 = 0;
9	odd
10	even
\.
select * from notes order by id;
copy notes to stdout;
copy notes (body, id) to stdout (format csv, header, force_quote (id), null 'none');
copy (select 'é|x', '\.') to stdout (encoding 'latin1', delimiter '|');
copy (delete from notes where id = 10 returning id, twice) to stdout;

-- A bad line loads nothing.
copy notes (id, body) from stdin;
20	fine
x	bad
\.
copy notes (id, body) from stdin;
20
\.
copy notes (id) from stdin;
20	more
\.
copy notes (id, body) from stdin (format csv);
20,"open
\.
copy notes (id) from stdin;
20
1
\.
copy notes (id, at) from stdin (on_error ignore, log_verbosity verbose);
30	someday
31	2020-01-01
\.
copy notes (id) from stdin (on_error ignore, reject_limit 1);
a
b
\.
select id from notes where id > 9 order by id;

copy notes (twice) to stdout;
copy notes (id, id) to stdout;
copy notes to stdout (format xml);
copy notes to stdout (format binary, header);
copy notes to stdout (quote '"');
copy notes to stdout (delimiter 'a');
copy notes to stdout (format csv, force_null (id));
copy notes (id) to stdout (format csv, force_quote (body));
copy (insert into notes values (40)) to stdout;

begin;
truncate notes;
copy notes (id) from stdin (freeze);
1
\.
savepoint later;
copy notes (id) from stdin (freeze);
2
\.
rollback;
