import enum
import threading
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal
from ipaddress import ip_interface, ip_network
from uuid import UUID

import psycopg
from observing import URL, failing, see
from psycopg import errors, sql
from psycopg.types import TypeInfo
from psycopg.types.composite import CompositeInfo, register_composite
from psycopg.types.enum import EnumInfo, register_enum
from psycopg.types.hstore import register_hstore
from psycopg.types.json import Json, Jsonb
from psycopg.types.multirange import Multirange, MultirangeInfo, register_multirange
from psycopg.types.range import Range, RangeInfo, register_range

Mood = enum.Enum("Mood", "sad glad")
VALUES = [
    True, -1, 70000, 2**62, 10**30, 0.1, float("inf"), Decimal("-0.00120"), Decimal("NaN"), "é😀", b"\0\xff",
    date(1, 1, 1), time(23, 59, 59, 5), time(1, tzinfo=timezone(timedelta(hours=-3))), datetime(2024, 2, 29, 1),
    datetime(1960, 1, 1, tzinfo=timezone.utc), timedelta(-400, 5, 6), UUID(int=7), ip_interface("10.0.0.1/8"),
    ip_network("::/64"), Json({"b": 1, "a": None}), Jsonb({"b": 1.5, "a": ["é"]}), [[1, None], [3, 4]],
    [date(2020, 1, 1)], [Jsonb([1])], Range(Decimal(1), None), Range(date(2020, 1, 1), date(2020, 2, 1), "[]"),
    Multirange([Range(Decimal(1), Decimal(2))]),
]


def diagnostics(error):
    names = "sqlstate message_primary message_detail statement_position context schema_name table_name constraint_name"
    return [getattr(error.diag, name) for name in names.split()]


db = psycopg.connect(URL, autocommit=True, options="-c timezone=Europe/Oslo")
db.add_notice_handler(lambda notice: see("notice", notice.severity, notice.message_primary))
db.execute("""
    create extension hstore; create schema shop; create type mood as enum ('sad', 'glad');
    create type shop.address as (street text, zip int); create type span as range (subtype = float8);
    create table person (id int generated always as identity primary key, name varchar(20) unique, mood mood,
      home shop.address, doc jsonb, tags text[], cash numeric(8, 2), seen timestamptz(3));
    drop table if exists nothing""")

for value in VALUES:
    see("value", *(db.execute(f"select %{sent}", [value], binary=binary).fetchone()
                   for sent in "tb" for binary in (False, True)))

register_enum(EnumInfo.fetch(db, "mood"), db, Mood)
address = CompositeInfo.fetch(db, "shop.address")
register_composite(address, db)
register_range(RangeInfo.fetch(db, "span"), db)
register_multirange(MultirangeInfo.fetch(db, "span_multirange"), db)
register_hstore(TypeInfo.fetch(db, "hstore"), db)
see("own types", db.execute("select %s::hstore, span_multirange(span(1, 2.5)), (1, 'a')", [{"a": None}]).fetchone())

INSERT = "insert into person (name, mood, home, doc, tags) values (%s, %b, %t, %s, %s) returning id"
with db.cursor() as cursor:
    people = [(f"p{i}", Mood.glad, address.python_type("Elm", i), Jsonb({"n": i}), ["a", None]) for i in range(9)]
    cursor.executemany(INSERT, people, returning=True)
    see("many", cursor.fetchone(), cursor.nextset(), cursor.fetchone())
    see("binary", cursor.execute("select * from person where doc @> %s", [Jsonb({"n": 2})], binary=True).fetchall())
    see("description", [tuple(column)[2:] for column in cursor.description])

with db.transaction():
    with failing("duplicate", errors.UniqueViolation, diagnostics), db.transaction():
        db.execute("insert into person (name) values (%s)", ["p1"])
    upsert = "insert into person (name, cash) values (%s, %s) on conflict (name) do update set cash = excluded.cash"
    see("upsert", db.execute(upsert, ["p1", 1.005]).statusmessage)
    with db.cursor("named", scrollable=True, withhold=True) as cursor:
        cursor.execute("select name from person where id > %s order by id", [2])
        cursor.scroll(3)
        cursor.scroll(-1)
        see("cursor", cursor.fetchmany(2), list(cursor))

with failing("pipeline", errors.DivisionByZero), db.pipeline():
    for divisor in (1, 0, 1):
        db.execute("insert into person (cash) values (1 / %s)", [divisor])
with db.pipeline() as pipeline:
    counts = [db.execute("select count(*) from person where id > %s", [i], prepare=True) for i in range(4)]
    pipeline.sync()
    see("after the pipeline", [count.fetchone() for count in counts])
see("prepared", db.execute("select statement, parameter_types::text from pg_prepared_statements order by 1").fetchall())

with db.cursor() as cursor:
    for form in map(sql.SQL, ("text", "binary")):
        with cursor.copy(sql.SQL("copy person (name, cash, seen) from stdin (format {})").format(form)) as copy:
            copy.set_types(["varchar", "numeric", "timestamptz"])
            copy.write_row((f"\t{form.as_string(db)}", Decimal("2.345"), datetime(2024, 7, 1, tzinfo=timezone.utc)))
        query = "copy (select name, cash, seen from person where cash > %s order by id) to stdout (format {})"
        with cursor.copy(sql.SQL(query).format(form), [1]) as copy:
            see("copy", [bytes(block) for block in copy])
    with failing("abandoned copy", errors.QueryCanceled, lambda error: error.diag.message_primary):
        with cursor.copy("copy person (name) from stdin") as copy:
            copy.write_row(["lost"])
            raise ValueError("enough")

with psycopg.connect(URL, client_encoding="latin1") as other:
    other.isolation_level = psycopg.IsolationLevel.SERIALIZABLE
    other.read_only = True
    see("latin1", other.execute("select %b, length(%b), '{é}'::text[]", ["é", "é"], binary=True).fetchone())
    other.execute("listen news")
    other.commit()
    db.execute("select pg_notify('news', 'né')")
    see("notification", next(other.notifies())[:2])

    def cancel_when_asleep():
        asleep = "select from pg_stat_activity where pid = %s and wait_event = 'PgSleep'"
        while db.execute(asleep, [other.info.backend_pid]).rowcount == 0:
            pass
        other.cancel()

    threading.Thread(target=cancel_when_asleep).start()
    with failing("cancel", errors.QueryCanceled):
        other.execute("select pg_sleep(60)")
with failing("syntax", errors.UndefinedColumn, diagnostics):
    db.execute("select 'é', nothing from person")
