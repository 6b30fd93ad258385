-- The column lists of INSERT, the arbiters of ON CONFLICT, and the names in RETURNING.
CREATE TABLE stock (id int PRIMARY KEY, amount int CONSTRAINT is_positive CHECK (amount > 0), code text);

INSERT INTO stock (id, id) VALUES (1, 1);
INSERT INTO stock (id) VALUES (1, 1);
INSERT INTO stock (id, amount) VALUES (1);
INSERT INTO stock VALUES (1, 5, 'a');

INSERT INTO stock VALUES (1, 2) ON CONFLICT DO UPDATE SET amount = 1;
INSERT INTO stock VALUES (1, 2) ON CONFLICT ON CONSTRAINT stock_pkey DO UPDATE SET amount = stock.amount + excluded.amount
  RETURNING WITH (OLD AS before, NEW AS after) before.amount, after.amount;
INSERT INTO stock VALUES (1, 2) ON CONFLICT ON CONSTRAINT absent DO NOTHING;
INSERT INTO stock VALUES (1, 2) ON CONFLICT ON CONSTRAINT is_positive DO NOTHING;
INSERT INTO stock VALUES (1, 2) ON CONFLICT (code) DO NOTHING;
INSERT INTO stock VALUES (1, 2) ON CONFLICT (id DESC) DO NOTHING;
INSERT INTO stock VALUES (1, 2) ON CONFLICT (id NULLS FIRST) DO NOTHING;

CREATE TABLE booking (during int4range, CONSTRAINT no_overlap EXCLUDE USING gist (during WITH &&));
INSERT INTO booking VALUES ('[1,5)') ON CONFLICT ON CONSTRAINT no_overlap DO UPDATE SET during = excluded.during;

UPDATE stock SET amount = 1 RETURNING WITH (OLD AS a, OLD AS b) *;
UPDATE stock SET amount = 1 RETURNING WITH (OLD AS stock) *;
CREATE TABLE columnless ();
DELETE FROM columnless RETURNING *;
