-- Run after schema.sql. OIDs differ between servers, so objects are compared by name.
select nspname, nspowner::regrole, nspacl from pg_namespace where nspname !~ 'temp';
select oid::regclass, reltype::regtype, reloftype::regtype, relam, relhasindex, relpersistence, relkind, relnatts, relchecks,
  relhasrules, relhastriggers, relhassubclass, relispopulated, relreplident, relispartition, reloptions, pg_get_expr(relpartbound, oid)
from pg_class where relnamespace::regnamespace::text in ('public', 'sales');
select attrelid::regclass, attname, format_type(atttypid, atttypmod), attlen, attnum, attndims, attbyval, attalign, attstorage, attnotnull,
  atthasdef, attidentity, attgenerated, attisdropped, attislocal, attinhcount, attcollation::regcollation, attstattarget
from pg_attribute join pg_class c on c.oid = attrelid where relnamespace::regnamespace::text in ('public', 'sales');
select adrelid::regclass, adnum, pg_get_expr(adbin, adrelid), pg_get_expr(adbin, adrelid, true) from pg_attrdef;
select indexrelid::regclass, indrelid::regclass, indnatts, indnkeyatts, indisunique, indnullsnotdistinct, indisprimary, indisexclusion,
  indimmediate, indisclustered, indisvalid, indkey, indcollation, indclass, indoption, pg_get_expr(indexprs, indrelid),
  pg_get_expr(indpred, indrelid), pg_get_indexdef(indexrelid), pg_get_indexdef(indexrelid, 0, true), pg_get_indexdef(indexrelid, 2, true)
from pg_index join pg_class c on c.oid = indrelid where relnamespace::regnamespace::text in ('public', 'sales');
select conname, connamespace::regnamespace, contype, condeferrable, condeferred, conenforced, convalidated, conrelid::regclass,
  contypid::regtype, conindid::regclass, conparentid <> 0, confrelid::regclass, confupdtype, confdeltype, confmatchtype, conislocal,
  coninhcount, connoinherit, conkey, confkey, conpfeqop, conppeqop, conffeqop, confdelsetcols, conexclop,
  pg_get_constraintdef(oid), pg_get_constraintdef(oid, true)
from pg_constraint where oid >= 16384;
select typname, typlen, typbyval, typtype, typcategory, typrelid::regclass, typsubscript, typelem::regtype, typarray::regtype, typinput,
  typoutput, typreceive, typsend, typanalyze, typalign, typstorage, typnotnull, typbasetype::regtype, typtypmod, typndims, typcollation, typdefault
from pg_type where oid >= 16384 or oid < 1100;
select enumtypid::regtype, enumsortorder, enumlabel from pg_enum;
select rngtypid::regtype, rngsubtype, rngmultitypid::regtype, rngsubopc, rngcanonical, rngsubdiff from pg_range;
select inhrelid::regclass, inhparent::regclass, inhseqno from pg_inherits;
select partrelid::regclass, partstrat, partdefid::regclass, partattrs, partclass, partcollation, pg_get_expr(partexprs, partrelid),
  pg_get_partkeydef(partrelid)
from pg_partitioned_table;
select relid, parentrelid, isleaf, level, pg_partition_root(relid), regexp_replace(pg_get_partition_constraintdef(relid), '\d+''::oid', '')
from pg_partition_tree('events');
select pg_partition_ancestors('events_old_0'), pg_partition_root('lines');
select oid::regprocedure, (select lanname from pg_language where oid = prolang), procost, prorows, provariadic::regtype, prokind, prosecdef, proisstrict, proretset, provolatile, proparallel, pronargs,
  pronargdefaults, proargmodes, proargnames, pg_get_expr(proargdefaults, 0), prosrc, proconfig, pg_get_function_arguments(oid),
  pg_get_function_identity_arguments(oid), pg_get_function_result(oid), case when prokind <> 'a' then pg_get_functiondef(oid) end
from pg_proc where oid >= 16384;
select oid::regprocedure, pg_get_function_arguments(oid), pg_get_function_result(oid) from pg_proc where proname ~ '^(percentile|rank|jsonb_p|make_)';
select * from pg_aggregate where aggfnoid::text in ('product', 'string_agg', 'bool_and');
select oid::regoperator, oprkind, oprcanmerge, oprcanhash, oprresult, oprcom, oprcode, oprrest, oprjoin from pg_operator where oprname in ('###', '<=');
select distinct pg_describe_object(classid, objid, objsubid), pg_describe_object(refclassid, refobjid, refobjsubid), deptype
from pg_depend where objid >= 16384 and pg_describe_object(classid, objid, objsubid) !~ 'pg_toast|RI_|Unique_';
select pg_describe_object(classid, objid, objsubid), deptype from pg_depend where refobjid = 'sales.orders'::regclass and classid <> 'pg_trigger'::regclass
  and pg_describe_object(classid, objid, objsubid) !~ 'pg_toast';
select (pg_identify_object(classoid, objoid, objsubid)).*, (pg_identify_object_as_address(classoid, objoid, objsubid)).*, description
from pg_description where objoid >= 16384;
select obj_description('sales.customers'::regclass), obj_description('sales'::regnamespace, 'pg_namespace'), col_description('sales.customers'::regclass, 2);
select pg_get_serial_sequence('sales.orders', 'id'), pg_get_serial_sequence('sales.customers', 'id'), pg_get_serial_sequence('lines', 'number');
select stxname, stxkeys, stxkind, pg_get_statisticsobjdef(oid) from pg_statistic_ext;
select pg_get_ruledef(oid), pg_get_ruledef(oid, true) from pg_rewrite where ev_class = 'new_orders'::regclass;
select * from pg_tables where schemaname in ('public', 'sales');
select * from pg_views where schemaname in ('public', 'sales');
select * from pg_matviews;
select * from pg_indexes where tablename = 'customers';
select * from pg_sequences;
select * from information_schema.schemata where schema_name !~ 'temp';
select * from information_schema.tables where table_schema in ('public', 'sales');
select * from information_schema.views where table_schema in ('public', 'sales');
select * from information_schema.columns where table_schema in ('public', 'sales');
select * from information_schema.attributes;
select * from information_schema.sequences;
select * from information_schema.domains where domain_schema in ('public', 'sales');
select * from information_schema.domain_constraints where domain_schema in ('public', 'sales');
select * from information_schema.domain_udt_usage where domain_schema in ('public', 'sales');
select * from information_schema.user_defined_types;
select * from information_schema.element_types where object_schema in ('public', 'sales') and object_type <> 'ROUTINE';
select * from information_schema.table_constraints where table_schema in ('public', 'sales');
select * from information_schema.key_column_usage where table_schema in ('public', 'sales');
select * from information_schema.constraint_column_usage where table_schema in ('public', 'sales');
select * from information_schema.constraint_table_usage where table_schema in ('public', 'sales');
select * from information_schema.referential_constraints;
select * from information_schema.check_constraints where constraint_schema in ('public', 'sales');
select constraint_name from information_schema.check_constraint_routine_usage;
select * from information_schema.column_column_usage;
select * from information_schema.column_domain_usage where table_schema in ('public', 'sales');
select * from information_schema.view_table_usage where view_schema in ('public', 'sales');
select * from information_schema.view_column_usage where view_schema in ('public', 'sales');
select to_jsonb(r) - 'specific_name' from information_schema.routines r where routine_schema in ('public', 'sales');
select to_jsonb(p) - 'specific_name' from information_schema.parameters p where specific_schema in ('public', 'sales');
select routine_name, table_name, column_name from information_schema.routine_column_usage where routine_schema = 'sales';
select * from information_schema.table_privileges where table_name in ('lines', 'pg_class');
select * from information_schema.role_column_grants where table_name = 'animals';
select * from information_schema.usage_privileges where object_schema = 'sales';
select tgname, tgrelid::regclass, tgparentid <> 0, tgfoid::regproc, tgtype, tgenabled, tgdeferrable, tgnargs, tgattr, tgargs, pg_get_triggerdef(oid),
  pg_get_triggerdef(oid, true)
from pg_trigger where not tgisinternal;
select * from information_schema.triggers;
select * from information_schema.triggered_update_columns;
select tgrelid::regclass, tgfoid::regproc, tgtype, tgconstrrelid::regclass, tgconstrindid::regclass, tgdeferrable from pg_trigger where tgisinternal;
