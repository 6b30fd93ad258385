-- The functions that tell about relations: partitions, sequences, updatability, and privileges on other objects.
CREATE TABLE whole (id int PRIMARY KEY) PARTITION BY RANGE (id);
CREATE TABLE low PARTITION OF whole FOR VALUES FROM (0) TO (10) PARTITION BY HASH (id);
CREATE TABLE low_even PARTITION OF low FOR VALUES WITH (MODULUS 2, REMAINDER 0);
CREATE TABLE plain (id int PRIMARY KEY, code int NOT NULL UNIQUE);
CREATE VIEW doubled AS SELECT id, id * 2 AS twice FROM plain;
CREATE SEQUENCE counter AS int2 START 5 INCREMENT 5 CYCLE;

SELECT * FROM pg_partition_tree('whole') ORDER BY level;
SELECT * FROM pg_partition_tree('whole_pkey') ORDER BY level;
SELECT * FROM pg_partition_tree('plain');
SELECT pg_partition_root('low_even'), pg_partition_root('plain'), array(SELECT pg_partition_ancestors('low_even'));
SELECT satisfies_hash_partition('low'::regclass, 2, 0, 1, 2);

SELECT pg_relation_is_updatable('doubled', false), pg_column_is_updatable('doubled', 1::int2, false), pg_column_is_updatable('doubled', 2::int2, false);
SELECT pg_relation_is_publishable('plain'), pg_relation_is_publishable('doubled'), pg_get_replica_identity_index('plain');
ALTER TABLE plain REPLICA IDENTITY USING INDEX plain_code_key;
SELECT pg_get_replica_identity_index('plain');

-- Sizes and files differ between the servers, but not whether there are any.
SELECT pg_relation_size('plain', 'init'), pg_total_relation_size('doubled'), pg_relation_filenode('doubled');
SELECT pg_filenode_relation(0, pg_relation_filenode('plain'));
SELECT pg_relation_size('plain', 'spoon');
SELECT pg_database_size('absent');
SELECT pg_database_size(2::oid);

SELECT pg_sequence_last_value('counter'), * FROM pg_sequence_parameters('counter'::regclass);
SELECT nextval('counter');
SELECT pg_sequence_last_value('counter'), * FROM pg_get_sequence_data('counter');

-- Privileges.
SELECT has_sequence_privilege('pg_monitor', 'counter', 'USAGE'), has_database_privilege('pg_monitor', 'template1', 'CONNECT'),
  has_language_privilege('pg_monitor', 'sql', 'USAGE'), has_tablespace_privilege('pg_monitor', 'pg_default', 'CREATE'),
  has_parameter_privilege('pg_monitor', 'work_mem', 'ALTER SYSTEM');
SELECT has_column_privilege('plain', 'ctid', 'SELECT'), has_column_privilege('plain', 2::int2, 'SELECT'), has_column_privilege('plain', 9::int2, 'SELECT');
SELECT has_sequence_privilege('plain', 'USAGE');
SELECT has_database_privilege('absent', 'CONNECT');
SELECT has_language_privilege('absent', 'USAGE');
SELECT has_column_privilege('plain', 'absent', 'SELECT');
SELECT aclcontains(ARRAY['pg_monitor=rw/pg_monitor']::aclitem[], item) FROM unnest(ARRAY['pg_monitor=r/pg_monitor', 'pg_monitor=r*/pg_monitor']::aclitem[]) item;

-- Signals and advisory locks.
SELECT pg_cancel_backend(0), pg_terminate_backend(0), pg_safe_snapshot_blocking_pids(pg_backend_pid());
SELECT pg_try_advisory_lock(4711, -1), pg_advisory_unlock(4711, -1), pg_advisory_unlock_all();
SELECT pg_notify('', 'payload');
SELECT pg_notify(repeat('x', 64), 'payload');
SELECT pg_notify('channel', repeat('x', 8000));
SELECT pg_current_xact_id() >= pg_snapshot_xmin(pg_current_snapshot()), pg_xact_status('2'), age('2'::xid);
