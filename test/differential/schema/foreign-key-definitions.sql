-- Which foreign keys can be defined, how they are altered, and how they follow partitions.
CREATE TABLE target (id int PRIMARY KEY, code int UNIQUE DEFERRABLE);
CREATE TABLE deferred_target (id int PRIMARY KEY DEFERRABLE);
CREATE TABLE period_target (id int4range, during daterange, PRIMARY KEY (id, during WITHOUT OVERLAPS));

CREATE TABLE broken (a int, FOREIGN KEY (absent) REFERENCES target);
CREATE TABLE broken (a int, FOREIGN KEY (ctid) REFERENCES target);
CREATE TABLE broken (a int REFERENCES deferred_target);
CREATE TABLE broken (a int REFERENCES target (code));
CREATE TABLE broken (a int GENERATED ALWAYS AS (1) STORED REFERENCES target ON UPDATE CASCADE);
CREATE TABLE broken (a int GENERATED ALWAYS AS (1) VIRTUAL REFERENCES target);
CREATE TABLE broken (a int, b int, FOREIGN KEY (a) REFERENCES target ON DELETE SET NULL (b));
CREATE TABLE broken (a int4range, b daterange, FOREIGN KEY (a, b) REFERENCES period_target);
CREATE TABLE broken (a int4range, b daterange, FOREIGN KEY (a, b) REFERENCES period_target (id, during));
CREATE TABLE broken (a int4range, b daterange, FOREIGN KEY (a, b) REFERENCES period_target (id, PERIOD during));
CREATE TABLE broken (a int4range, b daterange, FOREIGN KEY (a, PERIOD b) REFERENCES period_target ON DELETE CASCADE);
CREATE TABLE broken (a int4range, b int, PRIMARY KEY (a, b WITHOUT OVERLAPS));

-- ALTER CONSTRAINT.
CREATE TABLE source (id int CONSTRAINT points REFERENCES target NOT ENFORCED, CONSTRAINT small CHECK (id < 9));
INSERT INTO source VALUES (1);
ALTER TABLE source ALTER CONSTRAINT points ENFORCED;
INSERT INTO target VALUES (1, 1);
ALTER TABLE source ALTER CONSTRAINT points ENFORCED;
ALTER TABLE source ALTER CONSTRAINT points DEFERRABLE INITIALLY DEFERRED;
SELECT pg_get_constraintdef(oid), convalidated, conenforced FROM pg_constraint WHERE conname = 'points';
ALTER TABLE source ALTER CONSTRAINT points NOT ENFORCED;
INSERT INTO source VALUES (2);
ALTER TABLE source ALTER CONSTRAINT points NO INHERIT;
ALTER TABLE source ALTER CONSTRAINT small DEFERRABLE;
ALTER TABLE source ALTER CONSTRAINT small NOT ENFORCED;
ALTER TABLE source ALTER CONSTRAINT absent DEFERRABLE;
ALTER TABLE target VALIDATE CONSTRAINT target_pkey;

-- Partitions on both sides.
CREATE TABLE account (id int PRIMARY KEY) PARTITION BY RANGE (id);
CREATE TABLE account_low PARTITION OF account FOR VALUES FROM (0) TO (10);
CREATE TABLE payment (account int, kind int) PARTITION BY LIST (kind);
CREATE TABLE payment_cash PARTITION OF payment FOR VALUES IN (1);
ALTER TABLE ONLY payment ADD FOREIGN KEY (account) REFERENCES account;
ALTER TABLE payment ADD CONSTRAINT pays FOREIGN KEY (account) REFERENCES account;
CREATE TABLE account_high PARTITION OF account FOR VALUES FROM (10) TO (20);
CREATE TABLE payment_card (kind int, account int CONSTRAINT own_key REFERENCES account);
ALTER TABLE payment ATTACH PARTITION payment_card FOR VALUES IN (2);
CREATE TABLE payment_other PARTITION OF payment DEFAULT;
CREATE VIEW keys AS
  SELECT conrelid::regclass::text AS source, confrelid::regclass::text AS target, conparentid <> 0 AS has_parent, condeferrable
  FROM pg_constraint WHERE contype = 'f' AND conname <> 'points';
SELECT * FROM keys ORDER BY 1, 2;
INSERT INTO account VALUES (1), (11);
INSERT INTO payment VALUES (11, 1), (1, 2);
INSERT INTO payment VALUES (12, 3);
ALTER TABLE payment_cash ALTER CONSTRAINT pays DEFERRABLE;
ALTER TABLE payment ALTER CONSTRAINT pays DEFERRABLE;
ALTER TABLE payment DETACH PARTITION payment_cash;
SELECT * FROM keys ORDER BY 1, 2;
DELETE FROM account WHERE id = 11;

-- Detaching.
ALTER TABLE payment DETACH PARTITION payment_card CONCURRENTLY;
ALTER TABLE payment DETACH PARTITION payment_card FINALIZE;
ALTER TABLE target DETACH PARTITION payment_card;
DROP TABLE payment_other;
ALTER TABLE payment DETACH PARTITION payment_card CONCURRENTLY;
SELECT * FROM keys WHERE source = 'payment_card' ORDER BY 1, 2;
