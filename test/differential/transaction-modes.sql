-- When a transaction's modes can be changed, and settings that have checks of their own.
BEGIN READ ONLY;
BEGIN;
SAVEPOINT inside;
SET TRANSACTION READ WRITE;
ROLLBACK TO inside;
SET TRANSACTION DEFERRABLE;
ROLLBACK;

BEGIN READ ONLY;
SELECT 1;
SET TRANSACTION READ WRITE;
ROLLBACK;

BEGIN;
SELECT 1;
SET TRANSACTION NOT DEFERRABLE;
ROLLBACK;

SELECT set_config('search_path', 'a,,b', false);
SET default_with_oids = on;
SET default_with_oids = off;
SET default_table_access_method = 'absent';
SET default_table_access_method = 'heap';

-- Cursors.
BEGIN;
CREATE TABLE item AS SELECT 1 AS id;
DECLARE first_cursor CURSOR FOR TABLE item;
DECLARE second_cursor CURSOR FOR TABLE item;
CLOSE first_cursor;
SELECT name FROM pg_cursors;
CLOSE ALL;
SELECT name FROM pg_cursors;
COMMIT;
DECLARE held CURSOR WITH HOLD FOR TABLE item FOR UPDATE;
DECLARE held SCROLL CURSOR FOR TABLE item FOR SHARE;
