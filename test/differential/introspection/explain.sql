-- EXPLAIN shows tusklet's own plans. These statements have only one sensible plan, so both servers print the same.
CREATE TABLE item (id int, label text);
CREATE TABLE tagged (id int, tags int[], other_tags int[]);
CREATE INDEX by_tags ON tagged USING gin (tags);
CREATE INDEX by_other_tags ON tagged USING gin (other_tags);

EXPLAIN (COSTS OFF) VALUES (1), (2);
EXPLAIN (COSTS OFF) SELECT * FROM generate_series(1, 3) n WHERE n > 1;
EXPLAIN (COSTS OFF) SELECT generate_series(1, id) FROM item;
EXPLAIN (COSTS OFF) SELECT * FROM item LIMIT 1;
EXPLAIN (COSTS OFF) SELECT * FROM item FOR UPDATE;
EXPLAIN (COSTS OFF) SELECT DISTINCT id FROM item;
EXPLAIN (COSTS OFF) SELECT id FROM item UNION ALL SELECT id FROM tagged;
EXPLAIN (COSTS OFF) SELECT id FROM item EXCEPT SELECT id FROM tagged;
EXPLAIN (COSTS OFF) SELECT * FROM item, generate_series(1, id) n;
EXPLAIN (COSTS OFF) WITH kept AS MATERIALIZED (TABLE item) TABLE kept;
EXPLAIN (COSTS OFF) INSERT INTO item VALUES (1);
EXPLAIN (COSTS OFF) UPDATE item SET id = 1;
EXPLAIN (COSTS OFF) DELETE FROM item WHERE id = 1;
EXPLAIN (COSTS OFF) CREATE TABLE copied AS TABLE item;

PREPARE by_id (int) AS SELECT * FROM item WHERE id = 1;
EXPLAIN (COSTS OFF) EXECUTE by_id(1);

EXPLAIN (COLOUR) SELECT 1;
EXPLAIN (ANALYZE, GENERIC_PLAN) SELECT 1;
EXPLAIN (FORMAT PROSE) SELECT 1;
