CREATE EXTENSION hstore;
SELECT h, h -> 'b', h -> '{b,zz}'::text[], h ? 'é', h ?& '{b,NULL}', h - 'b'::text, h || 'b=>new', %% h, %# h, h::json, hstore_to_jsonb_loose(h), hstore_hash(h)
FROM unnest(ARRAY['', 'long=>1.50, b=>t,é => NULL', '"a \"b"=>"null", b=>x\,y,']::hstore[]) h ORDER BY h;
SELECT 'a=>1 b'::hstore;
SELECT 'a=>'::hstore;
SELECT hstore('{a,1,b}'::text[]);
SELECT hstore('{a,b}'::text[], NULL), hstore(ROW(1, 'x')), slice('a=>1,b=>2', '{b}'), 'a=>1'::hstore #<# 'a=>2';
CREATE TABLE items (id int, tags hstore);
INSERT INTO items SELECT n, hstore('k' || n % 7, n::text) FROM generate_series(1, 200) n;
CREATE INDEX ON items USING gin (tags);
UPDATE items SET tags['size'] = 'L', tags['k1'] = NULL WHERE id = 8;
SELECT id, tags['size'], e.* FROM items, each(tags) e WHERE tags @> 'k1=>NULL' OR tags ?| '{size}';
SELECT count(*) FROM items WHERE tags ? 'k3';
SELECT i #= 'id=>99', populate_record(NULL::items, 'id=>5') FROM items i WHERE id = 1;
SELECT tags['a']['b'] FROM items;
