-- needs: exists (select from pg_available_extensions where name = 'vector' and default_version like '0.8.%')
-- Sums here are exact in single precision, since the order in which pgvector adds depends on the processor.
create extension vector;
create function answer(expression text) returns text language plpgsql as $$
declare result text; detail text;
begin
  execute format('select (%s)::text', expression) into result;
  return result;
exception when others then
  get stacked diagnostics detail = pg_exception_detail;
  return concat_ws(' ', sqlstate, sqlerrm, detail);
end $$;

-- Text forms
select type, form, answer(format('%L::%s', form, type))
from unnest('{vector,halfvec,vector(2),halfvec(2)}'::text[]) type, unnest(array[
  ' [ 1.5, -2e3 ] ', '[1e-46,-1e-46]', '[1e-40]', '[1.23456,65519,2049,2051,-1e-8]', '[65520]', '[4e38]', '[+1,.5,5.]',
  '[0x10,1]', '[]', '[ ]', '', '[', '[1', '[1,', '[1,]', '[,1]', '[1 2]', '[1]]', '[1]x', '1,2', '{1}', '[a]', '[1a]',
  '[NaN]', '[-Infinity]', '[inf]', '[-0,0]']) form;
select type, form, answer(format('%L::%s', form, type))
from unnest('{sparsevec,sparsevec(5)}'::text[]) type, unnest(array[
  ' { 3:2 , 1:1.5, 2:0 } / 5 ', '{}/1000000000', '{}/1000000001', '{}/0', '{}/-1', '{}/99999999999', '{6:1}/5', '{0:1}/5',
  '{-1:1}/5', '{99999999999:1}/5', '{1:1,1:2}/5', '{1:0,1:2}/5', '{9:0}/5', '{1:1e-46}/1', '{1:1e-40}/1', '{1:4e38}/1',
  '{1:NaN}/1', '{1:inf}/1', '', '{', '{}', '{}/', '{}/1x', '{1}/1', '{1:}/1', '{:1}/1', '{1:1,}/1', '{1:1 2:1}/2', '[1]',
  '{1:-0}/1', '{+1:1}/+5']) form;
select type, modifier, answer(format('null::%s(%s)', type, modifier))
from unnest('{vector,halfvec,sparsevec}'::text[]) type,
  unnest(array['0', '-1', '16000', '16001', '1000000001', '1,2', '''a''']) modifier;
select '{"[1,2]"}'::halfvec(1)[];
select '{"[1,2]",NULL}'::vector(2)[], to_jsonb('[1,2]'::vector), row('{1:1}/2'::sparsevec);

-- Operators and functions
create table samples (elements real[]);
insert into samples values ('{0,0}'), ('{3,4}'), ('{-3,-4}'), ('{0,-2}'), ('{3}'), ('{3,4,0}'), ('{3,4,-12}');
select type, operator, a.elements, b.elements, answer(format('%L::real[]::%s %s %L::real[]::%2$s', a.elements, type, operator, b.elements))
from unnest('{vector,halfvec,sparsevec}'::text[]) type, samples a, samples b,
  unnest('{<->,<#>,<=>,<+>,+,-,*,||,<,<=,=,<>,>=,>}'::text[]) operator;
select type, name, answer(format('%s(''{1,-2}''::real[]::%s, ''{4,2}''::real[]::%2$s)', replace(name, '*', type), type))
from unnest('{vector,halfvec,sparsevec}'::text[]) type,
  unnest('{l2_distance,l1_distance,inner_product,cosine_distance,*_cmp,*_lt,*_eq,*_add,*_sub,*_mul,*_concat,
    *_l2_squared_distance,*_negative_inner_product,*_spherical_distance}'::text[]) name;
select type, name, elements, answer(format('%s(%L::real[]::%s)', name, elements, type))
from unnest('{vector,halfvec,sparsevec}'::text[]) type, samples,
  unnest('{vector_dims,vector_norm,l2_norm,l2_normalize,binary_quantize}'::text[]) name;
select type, start, count, answer(format('subvector(''[1,2,3,4]''::%s, %s, %s)', type, start, count))
from unnest('{vector,halfvec}'::text[]) type, unnest('{-2147483647,-1,0,1,4,5,2147483647}'::int[]) start,
  unnest('{-1,0,1,3,2147483647}'::int[]) count;
select answer(expression) from unnest(array[
  $$'[3e38]'::vector + '[3e38]'$$, $$'[3e38]'::vector - '[-3e38]'$$, $$'[1e-37]'::vector * '[1e-37]'$$,
  $$'[65504]'::halfvec + '[65504]'$$, $$'[1e-7]'::halfvec * '[1e-7]'$$, $$'[3e38]'::vector <-> '[-3e38]'$$,
  $$'[3e38]'::vector <#> '[3e38]'$$, $$'[3e38]'::vector <=> '[3e38]'$$, $$'[3e38]'::vector <+> '[-3e38]'$$,
  $$l2_normalize('[3e38,3e38]'::vector)$$, $$l2_normalize('{1:3e38,2:1e-37}/2'::sparsevec)$$,
  $$array_fill(1, '{16000}')::vector || '[1]'$$, $$'[1]' <-> '[2]'$$, $$l2_distance('[1]', '[2]')$$,
  $$B'1100' <~> B'1010'$$, $$B'1110' <%> B'0111'$$, $$B'00' <%> B'00'$$, $$B'' <~> B''$$, $$B'1' <~> B'10'$$,
  $$jaccard_distance('1', '10')$$, $$hamming_distance('11'::varbit, '10')$$]) expression;

-- Casts
select source, target, answer(format('%s::%s', source, target))
from unnest(array[$$'{1,0,2}'::int[]$$, $$'{1.5,0,70000}'::numeric[]$$, $$'{1e39}'::float8[]$$, $$'{1e-50}'::float8[]$$,
  $$'{1e39}'::numeric[]$$, $$'{NaN}'::real[]$$, $$'{NULL}'::real[]$$, $$'{}'::real[]$$, $$'{{1}}'::int[]$$, $$'{1}'::int8[]$$,
  $$'[1,0,1e-8]'::vector$$, $$'[70000]'::vector$$, $$'[1,0,2]'::halfvec$$, $$'{2:70000}/3'::sparsevec$$,
  $$'{}/16001'::sparsevec$$]) source,
  unnest('{vector,vector(3),halfvec,halfvec(3),sparsevec,sparsevec(3),real[]}'::text[]) target;
select type, answer(format('array_fill(1, ''{16001}'')::%s', type)) from unnest('{vector,halfvec}'::text[]) type;
select castsource::regtype::text, casttarget::regtype::text, castcontext, castfunc::regprocedure::text from pg_cast
where castsource::regtype::text ~ '^(vector|halfvec|sparsevec)' or casttarget::regtype::text ~ '^(vector|halfvec|sparsevec)';

-- Aggregates and grouping
select avg(v), sum(v), avg(v::halfvec), sum(v::halfvec) from (values ('[1,2]'::vector), (null), ('[2,5]')) t (v);
select avg(v), sum(v) from (values (null::vector)) t (v);
select avg(v) from (values ('[1]'::halfvec), ('[2,5]')) t (v);
select sum(v) from (values ('[1]'::vector), ('[2,5]')) t (v);
select avg(v) from (values ('[3e38]'::vector), ('[3e38]')) t (v);
select sum(v) from (values ('[3e38]'::vector), ('[3e38]')) t (v);
select count(distinct v) from (values ('[1,0]'::vector), ('[1,-0]'), ('[1]')) t (v);
select elements::sparsevec, avg(elements[1:1]::vector) over (order by elements::vector) from samples order by 1;
select max(elements::vector) from samples;

-- Indexes
create table items (id int, embedding vector(2), loose vector, wide vector(2001), half halfvec(4001), sparse sparsevec(2000),
  bits bit(3), varying varbit(3));
insert into items select n, array[n, n % 7] from generate_series(1, 500) n;
insert into items (embedding) values (array[1, 2, 3]);
select id from items order by embedding <-> '[100.25,2]' limit 3;
create unique index on items (embedding);
create index near on items using hnsw (embedding vector_cosine_ops) with (m = 8, ef_construction = 16);
create index on items using ivfflat (embedding) with (lists = 10);
create index on items using hnsw ((binary_quantize(wide)::bit(2001)) bit_hamming_ops) where id > 3;
create index on items using hnsw (sparse sparsevec_l1_ops);
insert into items (sparse) values ((array_fill(1, '{1000}') || array_fill(0, '{1000}'))::sparsevec);
insert into items (sparse) values (array_fill(1, '{2000}')::sparsevec);
update items set sparse = array_fill(1, '{2000}') where id = 1;
create index on items using hnsw ((loose::vector(3)) vector_l2_ops) where id < 0;
insert into items (id, loose) values (0, '[1]'), (-1, '[1,2,3]');
insert into items (id, loose) values (-2, '[1]');
select attname, attstorage from pg_attribute where attrelid = 'items'::regclass and attnum > 0;
select indexdef from pg_indexes where tablename = 'items';
create index on items using hash (embedding);
create index on items using hnsw (embedding);
create index on items using hnsw (loose vector_l2_ops);
create index on items using hnsw (half halfvec_l2_ops);
create index on items using hnsw (varying bit_hamming_ops);
create index on items using hnsw (embedding halfvec_l2_ops);
create index on items using hnsw (embedding vector_l2_ops desc);
create index on items using hnsw (embedding vector_l2_ops) include (id);
create unique index on items using hnsw (embedding vector_l2_ops);
create index on items using hnsw (embedding vector_l1_ops) with (m = 40);
create index on items using hnsw (embedding vector_l1_ops) with (m = 1);
create index on items using hnsw (embedding vector_l1_ops) with (ef_construction = 1001);
create index on items using hnsw (embedding vector_l1_ops) with (lists = 1);
create index on items using ivfflat (wide);
create index on items using ivfflat (embedding, embedding);
create index on items using ivfflat (embedding) with (lists = 0);
create index on items using ivfflat (sparse sparsevec_l2_ops);
create index on items using ivfflat (bits bit_jaccard_ops);
alter index near set (m = 9);
cluster items using near;
select amname, opcname, opcintype::regtype::text, opcdefault from pg_opclass join pg_am on pg_am.oid = opcmethod
where opcname ~ '^(vector|halfvec|sparsevec)_|^bit_(hamming|jaccard)';
select typname, typlen, typcategory, typstorage, typalign from pg_type where typname ~ '^_?(vector|halfvec|sparsevec)$';

-- Settings
select name, current_setting(name) from unnest('{hnsw.ef_search,hnsw.iterative_scan,hnsw.max_scan_tuples,
  hnsw.scan_mem_multiplier,ivfflat.probes,ivfflat.iterative_scan,ivfflat.max_probes}'::text[]) name;
set hnsw.ef_search = 1001;
set hnsw.scan_mem_multiplier = 0.5;
set ivfflat.iterative_scan = strict_order;
set ivfflat.probes = 0;
set hnsw.iterative_scan = 'STRICT_ORDER';
show hnsw.iterative_scan;

drop table items;
create role vector_maker;
do $$ begin execute format('grant create on database %I to vector_maker', current_database()); end $$;
drop extension vector;
create index on samples using hnsw (elements);
set role vector_maker;
create extension vector;
