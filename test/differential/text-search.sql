-- The two types
SELECT $$zebra:3b,1,3A 'it''s' a\ b:20000 é:2c apple$$::tsvector, ''::tsvector;
SELECT 'a:0'::tsvector;
SELECT 'a:1ab'::tsvector;
SELECT $$'open$$::tsvector;
SELECT q::tsquery, numnode(q::tsquery), querytree(q::tsquery), tsquerysend(q::tsquery)
FROM unnest(ARRAY['a | b & !c', '(a | b) <2> c:*ba', 'a <-> (b <-> c)', '!(a & b)', '!!a | b', 'a & (b & c)']) q;
SELECT ''::tsquery;
SELECT 'a &'::tsquery;
SELECT 'a b'::tsquery;
SELECT 'a <20000> b'::tsquery;
SELECT v, tsvectorsend(v) FROM unnest('{b,a:1,a:2,a:1A,"a b",abc,"a:1,2",""}'::tsvector[]) v ORDER BY v;
SELECT q FROM unnest('{cat,dog,owl,a&b,a|b,b&a,a<->b,a<3>b,!a,é}'::tsquery[]) q ORDER BY q;
SELECT 'a:1 b:2B'::tsvector || 'b:1A c', strip('a:1'), setweight('a:1 b:2 c', 'c', '{b,NULL}'), ts_delete('a b c'::tsvector, '{a,c}'::text[]),
  ts_filter('a:1A,2 b:3', '{a}'), array_to_tsvector('{b,a,b}'), tsvector_to_array('x:1 y');
SELECT * FROM unnest('a:1A,5 b'::tsvector);
SELECT array_to_tsvector('{a,""}');
SELECT 'a'::tsquery && 'b|c', !! 'a&b'::tsquery, tsquery_phrase('a', 'b', 4), 'a&b'::tsquery @> 'b', 'a'::tsquery <@ 'b';

-- Matching and ranking
SELECT v, q, v @@ q, ts_rank(v, q), ts_rank(v, q, 59), ts_rank_cd(v, q), ts_rank_cd('{0.3,-1,0.7,0.9}', v, q, 63)
FROM unnest(ARRAY['ant:1A,7 bee:2,9B cow:3C,8 antler:5', 'ant bee cow:4', 'bee:1 cow:2 ant:200']::tsvector[]) v,
  unnest(ARRAY['ant', 'ant:* & cow', 'ant:A | bee:C', 'ant <-> bee', '!ant <-> cow', '(ant | cow) <-> bee', '!ant <-> !bee',
    'ant <-> (bee & !cow)', '(ant <-> bee | antler) <-> cow', 'ant & bee & !dog', '!(ant <2> cow)']::tsquery[]) q;
SELECT ts_rank('{0.1,0.2}', 'a:1', 'a');
SELECT ts_rewrite('a & b & c & (d | e)', 'c & a', 'x | y'), ts_rewrite('a <-> b | !c', 'c', ''), ts_rewrite('a & b', 'z', 'y');
SELECT ts_rewrite('tea & milk & cup', $$VALUES ('tea'::tsquery, 'green & leaf'::tsquery), ('leaf & cup', 'pot'), (NULL, 'x')$$);
SELECT ts_rewrite('a', 'SELECT 1');

-- The parser and the dictionaries
SELECT d, array_agg((tokid, token) ORDER BY n)
FROM unnest(ARRAY['Mail ann.lee@mail.example.org, or see https://example.org:8080/a?b=1#c.', 'well-known naïve-café x2-y3 top-10 a-b-3 4-wheel',
  '-1.5e3 +7 1.2.3 -1.2.3 3.14. 1e5x 12ab 2024-01-05 1/2', '/usr/lib/x.so ~/notes ../up ./here a/b file.c .. x_y.z',
  '<p class="a>b">x &amp; y &#x1F; &no</p><!-- c --><script>var a<b;</script> z <br/> 1 < 2', 'don''t a@b a@b.cc@d.ee Ünï1@host.com 日本語']) d,
  ts_parse('default', d) WITH ORDINALITY AS t(tokid, token, n) GROUP BY d;
SELECT * FROM ts_debug('english', 'The <i>Running</i> dogs: 42');
SELECT * FROM ts_parse('none', 'x');
SELECT to_tsvector('generously added skies, hoping cries; relational communities agreed on hopping controllers happily yearly');
SELECT to_tsvector('german', 'Die Lehrerinnen ändern Systeme, Ergebnisse und Möglichkeiten für Mueller'),
  to_tsvector('french', 'Les chevaux mangeaient'), to_tsvector('russian', 'Бегущие собаки running'), to_tsvector('romanian', 'informația');
SELECT cfgname, to_tsvector(oid::regconfig, 'Nationales 12') FROM pg_ts_config WHERE cfgname NOT IN ('basque', 'catalan', 'estonian', 'yiddish');
SELECT mapcfg::regconfig::text, maptokentype, mapseqno, mapdict::regdictionary::text FROM pg_ts_config_map;
SELECT ts_lexize('english_stem', 'The'), ts_lexize('simple', 'The'), to_tsvector('a ' || repeat('x', 3000) || ' z');
SELECT to_tsquery('Cats:*A <-> the <2> (dogs | a) & ''well-known rats'''), plainto_tsquery('the fat rats'), phraseto_tsquery('cats of the hills');
SELECT to_tsquery('the & a'), plainto_tsquery('');
SELECT websearch_to_tsquery(q) FROM unnest(ARRAY['"sad cat" or fat -rat', 'cat or', 'or or or dog', '--cat (dog) | a:b', 'cat -', '"open end', 'cat or-dog']) q;
SELECT 'fat cats'::text @@ 'cat'::text, 'fat cats'::text @@ 'dog'::tsquery;
SET default_text_search_config = 'Simple';
SELECT current_setting('default_text_search_config'), get_current_ts_config(), to_tsvector('The cats');
SET default_text_search_config = 'klingon';
RESET default_text_search_config;

-- JSON
SELECT to_tsvector(j::json), to_tsvector(j::jsonb), json_to_tsvector(j::json, '"all"'), jsonb_to_tsvector('simple', j::jsonb, '["key", "Numeric"]'),
  ts_headline(j::json, 'cat'), ts_headline(j::jsonb, 'cat', 'StartSel=[, StopSel="\"')
FROM (VALUES ('{"title" : "Two cats", "n": [1.50, true, null, "the", "\u0063at\nnap"]}')) t(j);
SELECT jsonb_to_tsvector('{}', '["strings"]');

-- Headlines
SELECT q, o, ts_headline('The old <em>lighthouse</em> keeper climbed the stairs at dusk, lit the well-worn lamp and watched 3 ships pass. '
  'By dawn the ships had gone, the lamp was cold, and the keeper slept in a chair by the stairs until the gulls woke him.', to_tsquery(q), o)
FROM unnest(ARRAY['keeper & lamp', 'ships <-> pass | gulls', 'whale', 'stair:* & stairs & !whale', 'lighthouse & gulls']) q,
  unnest(ARRAY['', 'MaxWords=6, MinWords=3', 'MaxFragments=2,MaxWords=7,MinWords=2,FragmentDelimiter='' / ''', 'HighlightAll=on']) o;
SELECT ts_headline('a', 'a', 'MinWords=50');
SELECT ts_headline('a', 'a', 'Colour=red');
SELECT ts_headline('a', 'a', 'MinWords');

-- Tables
CREATE TABLE posts (id int, title text, body varchar, words tsvector);
CREATE INDEX ON posts USING gin (words);
CREATE INDEX ON posts USING gin (to_tsvector('simple', title));
CREATE TRIGGER words BEFORE INSERT OR UPDATE ON posts FOR EACH ROW
  EXECUTE FUNCTION tsvector_update_trigger(words, 'pg_catalog.english', title, body);
INSERT INTO posts SELECT n, 'Post ' || n, (ARRAY['red foxes', 'blue whales', NULL])[n % 3 + 1] FROM generate_series(1, 300) n;
UPDATE posts SET body = 'green foxes' WHERE id = 1;
UPDATE posts SET words = 'manual' WHERE id = 2;
SELECT * FROM posts WHERE id < 4;
SELECT q, (SELECT count(*) FROM posts WHERE words @@ q) FROM unnest('{fox,!fox,wha:*,red<->fox,green|manual,fox&!red}'::tsquery[]) q;
SELECT id FROM posts WHERE to_tsvector('simple', title) @@ '17';
SELECT * FROM ts_stat('SELECT words FROM posts') WHERE ndoc > 1;
SELECT * FROM ts_stat($$SELECT 'a:1A,2 b:3'::tsvector$$, 'a');
