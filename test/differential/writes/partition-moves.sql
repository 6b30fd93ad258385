-- Rows that move between partitions, and what triggers and foreign keys make of that.
CREATE TABLE item (id int PRIMARY KEY, note text) PARTITION BY RANGE (id);
CREATE TABLE item_low PARTITION OF item FOR VALUES FROM (0) TO (10) PARTITION BY RANGE (id);
CREATE TABLE item_lowest PARTITION OF item_low FOR VALUES FROM (0) TO (5);
CREATE TABLE item_lower PARTITION OF item_low FOR VALUES FROM (5) TO (10);
CREATE TABLE item_high PARTITION OF item FOR VALUES FROM (10) TO (20);
CREATE TABLE mention (item int REFERENCES item ON UPDATE CASCADE);
INSERT INTO item VALUES (1), (2);
INSERT INTO mention VALUES (1);

UPDATE item SET id = 11 WHERE id = 1 RETURNING tableoid::regclass, id;
TABLE mention;

CREATE TABLE low_mention (item int REFERENCES item_low);
UPDATE item SET id = 12 WHERE id = 2;
DROP TABLE low_mention;

-- A BEFORE trigger may not send a new row to another partition.
CREATE FUNCTION push_up() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN NEW.id := NEW.id + 10; RETURN NEW; END $$;
CREATE TRIGGER pushing BEFORE INSERT ON item FOR EACH ROW EXECUTE FUNCTION push_up();
INSERT INTO item VALUES (3);
DROP TRIGGER pushing ON item;

-- Nor may it change a row that the statement is about to change.
CREATE FUNCTION touch() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN UPDATE item SET note = 'touched'; RETURN OLD; END $$;
CREATE TRIGGER touching BEFORE DELETE ON item FOR EACH ROW EXECUTE FUNCTION touch();
DELETE FROM item WHERE id = 2;

-- Maintenance reaches every partition.
REINDEX INDEX item_pkey;
CLUSTER item USING item_pkey;
SELECT tableoid::regclass, id FROM item ORDER BY id;
CREATE INDEX CONCURRENTLY ON item (note);
CREATE TABLE by_sum (a int PRIMARY KEY) PARTITION BY RANGE ((a + 1));
COPY item TO STDOUT;
