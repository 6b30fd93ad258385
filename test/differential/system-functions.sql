create table t (id int primary key, note text);
create domain positive as int check (value > 0);
select current_user, session_user, current_schema, current_schemas(true), current_schemas(false), current_catalog = current_database(), pg_my_temp_schema();
select pg_typeof(1), pg_typeof(null), pg_typeof('a'), pg_typeof(1::positive), pg_typeof(array[1.5]), pg_basetype('positive');
select collation for ('a'), collation for ('a'::text), collation for ('a'::text collate "C");
select collation for (1);
select format_type(1043, 14), format_type(1700, null), format_type(1042, -1), format_type(1186, 2147418115), format_type(0, 0), format_type(1, 1);
select pg_input_is_valid('1', 'int'), pg_input_is_valid('x', 'int'), pg_input_is_valid('0', 'positive'), pg_input_is_valid('nope', 'regclass');
select * from pg_input_error_info('abcd', 'varchar(3)') union all select * from pg_input_error_info('1', 'int');
select pg_input_is_valid('1', 'nope');
select set_config('app.tenant', '7', false), current_setting('app.tenant'), current_setting('app.other', true), set_config('work_mem', '8192', true);
select current_setting('work_mem'), current_setting('nope');
select name, setting, unit, vartype, context, source from pg_settings where name in ('IntervalStyle', 'lock_timeout');
select txid_current_if_assigned();
select txid_current() = pg_current_xact_id()::text::bigint, txid_status(txid_current());
select s, pg_snapshot_xmin(s), pg_snapshot_xmax(s), pg_snapshot_xip(s), pg_visible_in_snapshot('13', s), pg_visible_in_snapshot('14', s)
from (values ('12:20:13,15,15'::pg_snapshot)) v (s);
select '12:20:15,13'::pg_snapshot;
select acldefault('r', 10), acldefault('d', 10), makeaclitem(0, 10, 'select, update', true), 'postgres=r*w/postgres'::aclitem;
select * from aclexplode(acldefault('s', 10));
select 'postgres=q/postgres'::aclitem;
select has_table_privilege('t', 'select, insert'), has_table_privilege('pg_monitor', 't', 'select'), has_table_privilege(1, 'select'),
  has_column_privilege('t', 'note', 'update'), has_schema_privilege('public', 'public', 'usage'), has_schema_privilege('public', 'public', 'create'),
  has_function_privilege('now()', 'execute'), pg_has_role('pg_monitor', 'postgres', 'member');
select has_table_privilege('t', 'fly');
select pg_relation_size('t'), pg_indexes_size('t'), pg_relation_size(1), pg_column_size(1), pg_column_size('abc'::text);
select property, pg_indexam_has_property(403, property), pg_index_has_property('t_pkey', property), pg_index_column_has_property('t_pkey', 1, property)
from unnest('{can_order,clusterable,asc,nulls_first,returnable,distance_orderable,nope}'::text[]) property;
select * from pg_get_keywords() where word like 's%';
select * from pg_options_to_table('{a=1=2,b}'), information_schema._pg_expandarray('{5,6}'::int[]);
select pg_get_userbyid(10), pg_get_userbyid(1), pg_get_viewdef(1), pg_get_indexdef(1), pg_get_constraintdef(1);
select * from pg_timezone_names where name = 'Asia/Tokyo';

create table saved_privileges as select acldefault('r', 10) as access;
select relpages >= 0 from pg_class where relname = 'saved_privileges';

select pg_last_wal_receive_lsn(), pg_last_wal_replay_lsn(), pg_last_xact_replay_timestamp(), pg_wal_lsn_diff('1/0', '0/1');
select pg_is_wal_replay_paused();
create table log_position as select pg_current_wal_insert_lsn() as earlier;
select pg_current_wal_insert_lsn() > earlier, pg_tablespace_size('pg_default') > 0 from log_position;
select pg_tablespace_size('nowhere');
select ssl, bits, encrypted from pg_stat_ssl join pg_stat_gssapi using (pid) where pid = pg_backend_pid();
create role position_keeper;
grant select (earlier) on log_position to position_keeper;
create policy kept on log_position to position_keeper using (true);
alter table saved_privileges owner to position_keeper;
select pg_describe_object(classid, objid, objsubid), deptype from pg_shdepend where refobjid = 'position_keeper'::regrole;
