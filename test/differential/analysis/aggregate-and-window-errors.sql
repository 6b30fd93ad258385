-- Calls of aggregates and window functions that the analyzer must refuse.
CREATE TABLE sale (id int, region text, amount numeric, day date);
INSERT INTO sale VALUES (1, 'north', 10, '2024-01-01'), (2, 'north', 20, '2024-01-03'), (3, 'south', 5, '2024-01-02');

-- Clauses that only an aggregate takes.
SELECT lower(DISTINCT region) FROM sale;
SELECT lower(region ORDER BY id) FROM sale;
SELECT lower(region) FILTER (WHERE id > 1) FROM sale;
SELECT lower(region) OVER () FROM sale;

-- Arguments.
SELECT string_agg(value => region, delimiter => ',') FROM sale;
SELECT array_agg(DISTINCT region ORDER BY id) FROM sale;
SELECT sum(generate_series(1, id)) FROM sale;
SELECT sum(row_number() OVER ()) FROM sale;
SELECT sum(generate_series(1, id)) OVER () FROM sale;
SELECT rank(1, 2) WITHIN GROUP (ORDER BY id) FROM sale;
SELECT percentile_disc() WITHIN GROUP (ORDER BY 0.5, id) FROM sale;
SELECT (SELECT percentile_disc(inner_sale.id / 10.0) WITHIN GROUP (ORDER BY sale.amount) FROM sale inner_sale) FROM sale;
SELECT grouping(id, id, id, id, id, id, id, id, id, id, id, id, id, id, id, id,
  id, id, id, id, id, id, id, id, id, id, id, id, id, id, id, id) FROM sale GROUP BY id;

-- Window definitions.
SELECT sum(id) OVER (w) FROM sale WINDOW w AS (ORDER BY id ROWS 1 PRECEDING);
SELECT sum(id) OVER (w PARTITION BY region) FROM sale WINDOW w AS (ORDER BY id);
SELECT sum(id) OVER (w ORDER BY day) FROM sale WINDOW w AS (ORDER BY id);
SELECT sum(id) OVER (ORDER BY id, day RANGE 1 PRECEDING) FROM sale;
SELECT sum(id) OVER (GROUPS 1 PRECEDING) FROM sale;
SELECT sum(id) OVER (ORDER BY day RANGE 1.5 PRECEDING) FROM sale;

-- Sort keys.
SELECT id FROM sale ORDER BY 2;
SELECT id FROM sale ORDER BY id USING >;
SELECT id FROM sale ORDER BY id USING =;
SELECT id FROM sale ORDER BY point(id, id);
