// Makes random steps for two sessions on a small schema: changes of every kind, and a fixed set of statements to repeat.
import { seededRandom } from './random.js';

// Routines and prepared statements qualify their names, because PostgreSQL does not plan those again for a new shadow.
const SETUP = `
  create schema front; create schema app;
  create type app.mood as enum ('low', 'high');
  create domain app.amount as int;
  create type app.pair as (a int, b text);
  create table app.owner (id int primary key, name text);
  create table app.item (id int primary key, owner int, price app.amount, mood app.mood default 'low', pair app.pair, note text);
  create table app.log (entry text);
  create table app.event (day int, note text) partition by range (day);
  create table app.event_one partition of app.event for values from (0) to (5);
  create view app.priced as select id, price from app.item;
  create function app.stretch(x int) returns int language sql immutable as 'select x * 2';
  create function app.total() returns bigint language sql stable as 'select sum(app.stretch(id)) from app.item';
  create function app.listed() returns setof text language plpgsql as $$
    declare r record;
    begin for r in select id, mood, pair from app.item loop return next r::text; end loop; end $$;
  create function app.checked(x int) returns text language plpgsql as $$
    declare amount app.amount := x; mood app.mood := 'high';
    begin return amount + app.stretch(x) || mood::text; end $$;
  create function app.log_rows() returns trigger language plpgsql as $$
    begin insert into app.log select to_jsonb(added)::text from added; return null; end $$;
  create function app.stamp() returns trigger language plpgsql as $$ begin new.id := new.id + 1000; return new; end $$;
  insert into app.owner values (1, 'ann'), (2, 'bob');
  insert into app.item values (1, 1, 5, 'high', '(1,x)', 'first'), (2, 2, 50, 'low', null, null)`;

const OWN_RELATIONS = `(select oid from pg_class where relnamespace in ('app'::regnamespace, 'front'::regnamespace))`;

/** In these texts, `#` stands for a small number. */
const STATEMENTS = [
  'select * from item',
  'select * from item where id = #',
  'select to_json(i)::text, format($$%s$$, mood), concat(pair) from app.item i',
  'select i.id, o.name from item i join owner o on o.id = i.owner where i.price > #',
  'select * from priced',
  'select stretch(#), stretch(id) from item',
  'select app.total(), app.checked(#)',
  'select * from app.listed()',
  'select enum_range(null::mood), max(mood) from item',
  `select '(#,y)'::pair, #::amount`,
  'select count(*), count(note) from event where day < #',
  'select * from app.log',
  'execute cheap(#)',
  `insert into item (id, owner, price, mood) values (#, #, #, 'high') returning *`,
  `insert into item (id, mood, note) values (1#, 'extra', '#'), (2#, null, 'long note') returning *`,
  `insert into app.item (id, price) select #, # on conflict (id) do update set price = excluded.price returning *`,
  `insert into event values (#, 'x') returning tableoid::regclass`,
  'update item set price = #, owner = # where id = # returning *',
  'delete from owner where id = #',
  'delete from item where id > #',
  `select relname, relkind, relnatts, relchecks, relpersistence, relrowsecurity, relacl from pg_class where oid in ${OWN_RELATIONS}`,
  `select attrelid::regclass, attname, format_type(atttypid, atttypmod), attnotnull, atthasdef, attlen, attinhcount
     from pg_attribute where attrelid in ${OWN_RELATIONS} and attnum > 0 and not attisdropped`,
  `select attname, attnum from pg_attribute where attrelid = to_regclass('item') and attnum > 0`,
  `select conname, contype, conrelid::regclass, convalidated, pg_get_constraintdef(oid) from pg_constraint where connamespace = 'app'::regnamespace`,
  `select indexrelid::regclass, indisprimary, indisunique, pg_get_indexdef(indexrelid) from pg_index where indrelid = to_regclass('app.item')`,
  `select tgrelid::regclass, tgfoid::regproc, tgenabled from pg_trigger where tgrelid in ${OWN_RELATIONS}`,
  `select adnum, pg_get_expr(adbin, adrelid) from pg_attrdef where adrelid in ${OWN_RELATIONS}`,
  `select typname, typtype, typnotnull, typdefault from pg_type where typnamespace = 'app'::regnamespace`,
  `select enumlabel, enumsortorder from pg_enum`,
  `select proname, provolatile, prosrc from pg_proc where proname = 'stretch'`,
  `select proname from pg_proc where pronamespace = 11 and proacl::text like '%pg_signal_backend%'`,
  `select pg_describe_object(classid, objid, objsubid), deptype from pg_depend
     where refobjid = to_regclass('app.item') and refobjsubid > 0`,
  `select left(table_schema, 7), table_name, column_name, data_type, is_nullable from information_schema.columns where table_name = 'item'`,
];

const CHANGES = [
  `alter table app.item add column extra int default #`,
  'alter table app.item drop column extra',
  'alter table app.item rename note to remark',
  'alter table app.item rename remark to note',
  'alter table app.item alter note type varchar(#) using null',
  'alter table app.item alter note type text',
  `alter table app.item alter note set default 'd#'`,
  'alter table app.item alter owner set not null',
  'alter table app.item alter owner drop not null',
  'alter table app.item add constraint cheap check (app.stretch(price) < # * 3) not valid',
  'alter table app.item drop constraint cheap',
  'alter table app.item enable trigger all, add constraint owned foreign key (owner) references app.owner on delete cascade not valid',
  'alter table app.item drop constraint owned',
  'alter table app.item disable trigger all',
  'alter table app.item enable trigger all',
  'create unique index one_each on app.item (owner)',
  'drop index app.one_each',
  'create trigger stamp before insert on app.item for each row execute function app.stamp()',
  'drop trigger stamp on app.item',
  'create trigger logged after insert on app.item referencing new table as added execute function app.log_rows()',
  'drop trigger logged on app.item',
  'truncate app.item, app.log',
  'truncate app.event',
  'create table app.child (more int) inherits (app.item); insert into app.child (id, owner, more) values (77, 1, 1)',
  'drop table app.child',
  'create table app.event_two partition of app.event for values from (5) to (10)',
  'drop table app.event_two',
  'create table front.item (like app.item including defaults including indexes)',
  'drop table front.item',
  'create temporary table item (id int primary key, price int, owner int, mood text)',
  'drop table pg_temp.item',
  `create function front.stretch(x int) returns int language sql as 'select -x'`,
  'drop function front.stretch',
  `create or replace function app.stretch(x int) returns int language sql immutable as 'select x * #'`,
  'create or replace view app.priced as select id, price from app.item where id > #',
  `alter type app.mood add value 'extra' before 'high'`,
  `alter type app.mood rename value 'extra' to 'other'`,
  'alter type app.pair add attribute c int',
  'alter type app.pair drop attribute c',
  'alter domain app.amount add constraint bounded check (value <> #) not valid',
  'alter domain app.amount drop constraint bounded',
  'alter domain app.amount set default #',
  'grant select on app.item to public',
  'revoke select on app.item from public',
  'grant execute on function pg_catalog.pg_reload_conf() to pg_signal_backend',
  'revoke execute on function pg_catalog.pg_reload_conf() from pg_signal_backend',
  'set search_path = front, app',
  'set search_path = app, front',
];

const SHARE_OF_CHANGES = 0.25;
const SHARE_OF_BLOCKS = 0.03;

export class ChangingSchema {
  /** While one session has a transaction block open, the other takes no step, since that could wait. */
  #sessionInBlock = undefined;

  constructor(seed) {
    this.random = seededRandom(seed);
  }

  restart() {
    this.#sessionInBlock = undefined;
    const inBoth = (sql) => [0, 1].map((session) => ({ session, sql }));
    return [
      ...inBoth('rollback'),
      ...inBoth('discard all'),
      { session: 0, sql: `drop schema if exists app, front cascade; ${SETUP}` },
      ...inBoth('set search_path = front, app'),
      ...inBoth('prepare cheap (int) as select id, mood::text, app.stretch(price) from app.item where price < $1'),
    ];
  }

  next() {
    const session = this.#sessionInBlock ?? this.#below(2);
    if (this.random() < (this.#sessionInBlock === undefined ? SHARE_OF_BLOCKS : 0.2)) return this.#control(session);

    const isChange = this.random() < SHARE_OF_CHANGES;
    const sql = this.#pick(isChange ? CHANGES : STATEMENTS).replaceAll('#', () => 1 + this.#below(9));
    return { session, sql, isChange };
  }

  #control(session) {
    const isInBlock = this.#sessionInBlock !== undefined;
    const sql = isInBlock ? this.#pick(['commit', 'rollback', 'rollback to start']) : 'begin; savepoint start';
    this.#sessionInBlock = sql.includes('start') ? session : undefined;
    return { session, sql, isChange: true };
  }

  #below(count) {
    return Math.floor(this.random() * count);
  }

  #pick(choices) {
    return choices[this.#below(choices.length)];
  }
}
