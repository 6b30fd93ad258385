CREATE TABLE bookings (room int, guest varchar(20), nights daterange, tags text[]);
CREATE INDEX ON bookings USING gin (room, tags);
CREATE EXTENSION btree_gin;
CREATE EXTENSION btree_gist;
CREATE INDEX ON bookings USING gin (room, guest, tags);
CREATE INDEX ON bookings USING gist (guest, room);
ALTER TABLE bookings ADD EXCLUDE USING gist (room WITH =, nights WITH &&);
INSERT INTO bookings VALUES (1, 'Ann', '[2025-01-01,2025-01-05)', '{late}'), (2, 'Bo', '[2025-01-01,2025-01-05)', '{}');
INSERT INTO bookings VALUES (1, 'Cy', '[2025-01-04,2025-01-06)');
SELECT guest FROM bookings WHERE room = 1 AND tags @> '{late}';
SELECT indexdef FROM pg_indexes WHERE tablename = 'bookings';
SELECT 3 <-> 10, 2.5::float8 <-> 1, date '2025-01-01' <-> '2024-12-01', time '01:00' <-> '03:30', 7::oid <-> 2::oid;

-- An index that speeds nothing up still computes its key for each new row.
CREATE TABLE shares (id int PRIMARY KEY, parts int);
CREATE INDEX ON shares USING brin ((100 / parts));
CREATE INDEX ON shares USING gist (int4range(0, parts)) WHERE id > 1;
INSERT INTO shares VALUES (1, -1), (2, 4);
INSERT INTO shares VALUES (3, 0);
INSERT INTO shares VALUES (3, -1);
INSERT INTO shares VALUES (2, 5) ON CONFLICT (id) DO UPDATE SET parts = 0;
INSERT INTO shares VALUES (2, 0) ON CONFLICT DO NOTHING;
TABLE shares;
