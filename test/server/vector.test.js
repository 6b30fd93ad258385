// What holds without a real pgvector at hand. test/differential/vector.sql compares with one.
import { beforeEach, expect, test } from 'vitest';
import { firstValue, rowsOf, useTusklet } from '../support/fixture.js';

const tusklet = useTusklet();

let client;
beforeEach(async () => {
  client = await tusklet.connect();
  await client.query('create extension vector');
});

/** The value as text, or the error's code and message. */
const answer = (statement) => firstValue(client, statement).catch(({ code, message }) => `${code} ${message}`);

async function expectValues(cases) {
  for (const [expression, expected] of cases)
    expect(await answer(`select (${expression})::text`), expression).toBe(expected);
}

test('vectors are read, checked and printed', () =>
  expectValues([
    [`' [ 1.5, -2e3 ,1e-46] '::vector`, '[1.5,-2000,0]'],
    [`'[1.23456,65519,2049,2051,-1e-8]'::halfvec`, '[1.234375,65504,2048,2052,-0]'],
    [`' { 3:2 , 1:1.5, 2:0 } / 5 '::sparsevec`, '{1:1.5,3:2}/5'],
    [`'{}/1000000000'::sparsevec`, '{}/1000000000'],
    [`'[1,2]'::vector(3)`, '22000 expected 3 dimensions, not 2'],
    [`'{"[1,2]"}'::halfvec(1)[]`, '22000 expected 1 dimensions, not 2'],
    [`'[]'::vector`, '22000 vector must have at least 1 dimension'],
    [`'[1,]'::vector`, '22P02 invalid input syntax for type vector: "[1,]"'],
    [`'[NaN]'::vector`, '22000 NaN not allowed in vector'],
    [`'[-Infinity]'::halfvec`, '22000 infinite value not allowed in halfvec'],
    [`'[4e38]'::vector`, '22003 "4e38" is out of range for type vector'],
    [`'[65520]'::halfvec`, '22003 "65520" is out of range for type halfvec'],
    [`'{6:1}/5'::sparsevec`, '22000 sparsevec index out of bounds'],
    [`'{1:1,1:2}/5'::sparsevec`, '22000 sparsevec indices must not contain duplicates'],
    [`null::vector(16001)`, '22023 dimensions for type vector cannot exceed 16000'],
    [`array_fill(1, '{16001}')::vector`, '54000 vector cannot have more than 16000 dimensions'],
  ]));

test.each(['vector', 'halfvec', 'sparsevec'])('the distances and the order of %s', (type) => {
  const of = (...values) => `array[${values}]::${type}`;
  return expectValues([
    [`${of(0, 1, 0)} <-> ${of(3, 5, 0)}`, '5'],
    [`${of(1, 2)} <#> ${of(3, 4)}`, '-11'],
    [`inner_product(${of(1, 2)}, ${of(3, 4)})`, '11'],
    [`${of(1, 0)} <=> ${of(0, 2)}`, '1'],
    [`${of(1, 1)} <=> ${of(-2, -2)}`, '2'],
    [`${of(1, 1)} <=> ${of(0, 0)}`, 'NaN'],
    [`${of(1, 0)} <+> ${of(4, -4)}`, '7'],
    [`l2_normalize(${of(0, -3)}) = ${of(0, -1)}`, 'true'],
    [`l2_normalize(${of(0, 0)}) = ${of(0, 0)}`, 'true'],
    [`${of(0, -1)} < ${of(0, 0)} and ${of(1)} < ${of(1, -1)} and ${of(2)} > ${of(1, 5)}`, 'true'],
    [`select count(distinct v) from (values (${of(1, 0)}), (${of(1, "'-0'::real")}), (${of(1)})) t (v)`, '2'],
    [`${of(1)} <-> ${of(1, 2)}`, `22000 different ${type} dimensions 1 and 2`],
  ]);
});

test('arithmetic, functions, casts and aggregates', () =>
  expectValues([
    [`('[1,2]'::vector + '[3,4]') * '[2,0.5]' - '[1,1]' || '[9]'`, '[7,2,9]'],
    [`'[3e38]'::vector + '[3e38]'`, '22003 value out of range: overflow'],
    [`'[1e-7]'::halfvec * '[1e-7]'`, '22003 value out of range: underflow'],
    [`vector_dims('[1,2]'::halfvec), vector_norm('[3,4]'), l2_norm('{1:3,9:4}/9'::sparsevec)`, '(2,5,5)'],
    [`l2_normalize('[3,4]'::vector)`, '[0.6,0.8]'],
    [`subvector('[1,2,3,4]'::vector, 0, 3) || subvector('[1,2,3,4]'::vector, 4, 9)`, '[1,2,4]'],
    [`subvector('[1,2]'::vector, 3, 1)`, '22000 vector must have at least 1 dimension'],
    [`binary_quantize('[1,0,-1,0.1]'::vector)`, '1001'],
    [`B'1100' <~> B'1010', B'1110' <%> B'0111', B'00' <%> B'00'`, '(2,0.5,1)'],
    [`B'1' <~> B'10'`, '22000 different bit lengths 1 and 2'],
    [`'{1.5,0,2}'::numeric[]::halfvec::sparsevec::vector(3)::real[]`, '{1.5,0,2}'],
    [`'{{1}}'::int[]::vector`, '22000 array must be 1-D'],
    [`'{NULL}'::real[]::vector`, '22004 array must not contain nulls'],
    [`select avg(v) || sum(v) from (values ('[1,2]'::vector), (null), ('[2,5]')) t (v)`, '[1.5,3.5,3,7]'],
    [`select avg(v) from (values ('[1]'::halfvec), ('[2,5]')) t (v)`, '22000 expected 1 dimensions, not 2'],
    [`select avg(v) from (values (null::vector)) t (v)`, null],
  ]));

test.each([
  ['vector', '[1,-2]', '000200003f800000c0000000'],
  ['halfvec', '[1,-2,5.9604645e-08,0]', '000400003c00c00000010000'],
  ['sparsevec', '{2:1}/3', '000000030000000100000000000000013f800000'],
])('the binary form of %s', async (type, text, hex) => {
  const bytes = Buffer.from(hex, 'hex');
  expect(await firstValue(client, `select $1::${type}`, [bytes])).toBe(text);
  expect((await firstValue(client, `select array_send(array['${text}'::${type}])`)).subarray(24)).toEqual(bytes);
  await expect(client.query(`select $1::${type}`, [bytes.subarray(0, -1)])).rejects.toMatchObject({ code: '08P01' });
});

test('indexes are checked and listed, and the search is exact', async () => {
  await client.query(`create table items (id int, embedding vector(2), loose vector, wide vector(2001));
    insert into items select n, array[n, n % 7] from generate_series(1, 500) n;
    create index near on items using hnsw (embedding vector_cosine_ops) with (m = 8, ef_construction = 16);
    create index on items using ivfflat (embedding) with (lists = 10);
    create index on items using hnsw ((binary_quantize(wide)::bit(2001)) bit_hamming_ops);
    set hnsw.ef_search = 1; set ivfflat.iterative_scan = relaxed_order`);
  expect(await rowsOf(client, 'select id from items order by embedding <-> $1 limit 3', ['[100.2,2]'])).toEqual([
    [100],
    [101],
    [99],
  ]);
  const index = (definition) => `create index on items using ${definition}`;
  for (const [statement, expected] of [
    [
      `select pg_get_indexdef('near'::regclass)`,
      `CREATE INDEX near ON public.items USING hnsw (embedding vector_cosine_ops) WITH (m='8', ef_construction='16')`,
    ],
    [`select amname from pg_class join pg_am on pg_am.oid = relam where relname = 'near'`, 'hnsw'],
    [`select format_type(atttypid, atttypmod) from pg_attribute where attname = 'loose'`, 'vector'],
    [`select format_type(atttypid, atttypmod) from pg_attribute where attname = 'wide'`, 'vector(2001)'],
    [`insert into items (embedding) values (array[1, 2, 3])`, '22000 expected 2 dimensions, not 3'],
    [index('hnsw (embedding)'), '42704 data type vector has no default operator class for access method "hnsw"'],
    [index('hnsw (loose vector_l2_ops)'), '22023 column does not have dimensions'],
    [index('ivfflat (wide)'), '54000 column cannot have more than 2000 dimensions for ivfflat index'],
    [index('ivfflat (embedding, embedding)'), '0A000 access method "ivfflat" does not support multicolumn indexes'],
    [index('ivfflat (embedding) with (lists = 0)'), '22023 value 0 out of bounds for option "lists"'],
    [
      index('hnsw (embedding vector_l1_ops) with (m = 40)'),
      '22023 ef_construction must be greater than or equal to 2 * m',
    ],
    ['set hnsw.ef_search = 1001', '22023 1001 is outside the valid range for parameter "hnsw.ef_search" (1 .. 1000)'],
    [
      'set ivfflat.iterative_scan = strict_order',
      '22023 invalid value for parameter "ivfflat.iterative_scan": "strict_order"',
    ],
    ['show ivfflat.probes', '1'],
  ])
    expect(await answer(statement), statement).toBe(expected);
  await client.query('drop extension vector cascade');
  expect(await answer(index('hnsw (id)'))).toBe('42704 access method "hnsw" does not exist');
});

test('only a superuser may install it', async () => {
  await client.query(`drop extension vector; begin; create role maker;
    grant create on database ${tusklet.database} to maker; set role maker`);
  await expect(client.query('create extension vector')).rejects.toMatchObject({ code: '42501' });
});
