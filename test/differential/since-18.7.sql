-- needs: current_setting('server_version_num')::int >= 180007
-- PostgreSQL 18.6 answers these differently.
select t, jsonb_set_lax('{"a": 1}', '{a}', null, true, t) from unnest('{use_json_null,delete_key,return_target}'::text[]) t;
SELECT to_char(2000000000, '9V9');
SELECT repeat('x', 2048)::tsvector;
select array_to_tsvector(array[repeat('x', 2048)]);
set statement_timeout = 20;
select repeat('a', 3000000) like '%' || repeat('a_', 3000) || 'b%';
reset statement_timeout;
