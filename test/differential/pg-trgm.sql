CREATE EXTENSION pg_trgm;
SELECT show_trgm('Two  cats, 2 cafés'), show_trgm('?');
SELECT a, b, similarity(a, b), word_similarity(a, b), strict_word_similarity(a, b), a % b, a <% b, a %>> b, a <-> b, a <->> b, a <<<-> b
FROM unnest(ARRAY['walrus', 'rus tusk', '']) a, unnest(ARRAY['Walruses', 'a walrus tusk or two tusks', 'rust']) b;
CREATE TABLE names (name varchar(40));
INSERT INTO names SELECT 'Item ' || md5(n::text) FROM generate_series(1, 500) n;
CREATE INDEX ON names USING gin (name gin_trgm_ops);
SELECT name FROM names WHERE name LIKE '%c4c_4%';
SELECT count(*) FROM names WHERE name ILIKE 'item a%';
SELECT name FROM names WHERE name % 'item c4ca4238a0b923820';
SELECT set_limit(0.9);
SELECT show_limit(), 'walrus' % 'walruses';
SET pg_trgm.word_similarity_threshold = 0.2;
SELECT 'walnut' <% 'a walrus';
SET pg_trgm.similarity_threshold = 2;
