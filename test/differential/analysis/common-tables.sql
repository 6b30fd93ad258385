-- WITH queries: where they may stand, the rules of recursion, and SEARCH and CYCLE.
CREATE TABLE edge (source int, target int);
INSERT INTO edge VALUES (1, 2), (1, 3), (2, 4), (4, 1);

WITH a AS (SELECT 1), a AS (SELECT 2) TABLE a;
WITH a AS (TABLE b), b AS (SELECT 2) TABLE a;
SELECT * FROM (WITH gone AS (DELETE FROM edge RETURNING *) TABLE gone) s;
WITH gone AS (DELETE FROM edge) TABLE gone;
DECLARE deleting CURSOR WITH HOLD FOR WITH gone AS (DELETE FROM edge RETURNING *) TABLE gone;

-- The two terms of a recursive query must agree.
WITH RECURSIVE r (n) AS (SELECT 1 UNION ALL SELECT n + 0.5 FROM r WHERE n < 3) TABLE r;
WITH RECURSIVE r (t) AS (SELECT 'a'::text UNION ALL SELECT (t || 'a') COLLATE "C" FROM r WHERE length(t) < 3) TABLE r;
WITH RECURSIVE r (b) AS (SELECT B'1'::varbit UNION SELECT b FROM r) TABLE r;
WITH RECURSIVE r (n) AS (SELECT 1 UNION ALL SELECT max(n) FROM r) TABLE r;
WITH RECURSIVE a (n) AS (SELECT 1 UNION ALL TABLE b), b (n) AS (SELECT 1 UNION ALL TABLE a) TABLE a;
WITH RECURSIVE r (n) AS (SELECT 1 UNION ALL (WITH next AS (SELECT n + 1 AS n FROM r) SELECT n FROM next WHERE n < 4)) TABLE r;

-- SEARCH and CYCLE.
WITH RECURSIVE walk (node) AS (SELECT 1 UNION ALL SELECT target FROM edge JOIN walk ON source = node)
  SEARCH BREADTH FIRST BY node SET position CYCLE node SET looped USING path
SELECT * FROM walk ORDER BY position;
WITH RECURSIVE walk (node) AS (SELECT 1 UNION ALL SELECT 2 UNION ALL SELECT node FROM walk WHERE false)
  SEARCH DEPTH FIRST BY node SET position TABLE walk;
WITH RECURSIVE walk (node) AS (SELECT 1 UNION ALL SELECT node FROM (TABLE walk) s WHERE false)
  SEARCH DEPTH FIRST BY node SET position TABLE walk;
WITH RECURSIVE walk (node) AS (SELECT 1 UNION ALL SELECT node FROM walk WHERE false)
  CYCLE node SET mark USING mark TABLE walk;
WITH RECURSIVE walk (node) AS (SELECT 1 UNION ALL SELECT node FROM walk WHERE false)
  SEARCH DEPTH FIRST BY node SET mark CYCLE node SET mark USING path TABLE walk;
