import asyncio
import io
import json
from datetime import datetime, timezone
from decimal import Decimal

import asyncpg
from observing import URL, failing, see

LITERALS = {
    "int8": "-9007199254740993", "numeric": "-1.500", "float4": "0.5", "money": "1.5", "bytea": r"\x00", "char(3)": "é",
    "varbit": "101", "date": "infinity", "timetz": "01:02+03", "interval": "1 mon 2 days 3 s", "inet": "::1/64",
    "macaddr": "08:00:2b:01:02:03", "point": "(1,2)", "path": "[(1,2),(3,4)]", "circle": "(1,2),3", "tid": "(1,2)",
    "tsvector": "a:1", "jsonpath": "$.a", "pg_lsn": "1/2", "txid_snapshot": "1:5:2", "regclass": "pg_class",
    "int4range": "[1,5]", "int8multirange": "{[1,2),[4,)}", "int4[]": "{{1},{NULL}}", "mood[]": "{sad}",
    "shop.address": "(Elm,{glad})", "shop.address[]": '{}', "positive": "4", "positive[]": "{4}",
    "span": "[1.5,2)", "citext": "Ab", "hstore": "a=>NULL", "xml": "<a>b</a>",
}


async def main():
    db = await asyncpg.connect(URL, server_settings={"search_path": "public, shop"})
    await db.execute("""
        create extension hstore; create extension citext; create schema shop; create type mood as enum ('sad', 'glad');
        create type shop.address as (street text, moods mood[]); create domain positive as int check (value > 0);
        create type span as range (subtype = float8);
        create table person (id serial primary key, name text unique, doc jsonb, cash numeric, seen timestamptz)""")
    await db.set_builtin_type_codec("hstore", codec_name="pg_contrib.hstore")
    await db.set_type_codec("jsonb", encoder=json.dumps, decoder=json.loads, schema="pg_catalog")
    for name, text in LITERALS.items():
        value = await db.fetchval(f"select $1::text::{name}", text)
        see(name, await db.fetchval(f"select $1::{name}::text", value))

    await db.executemany("insert into person (name, doc) values ($1, $2)", [(f"p{i}", {"n": i}) for i in range(300)])
    with failing("many", asyncpg.UniqueViolationError, lambda e: (e.detail, e.table_name, e.constraint_name)):
        await db.executemany("insert into person (name) values ($1)", [("new",), ("p1",)])
    statement = await db.prepare("select id, doc -> $1 from person where name = any($2) order by id")
    see("statement", statement.get_parameters(), statement.get_attributes(), await statement.fetch("n", ["p2", "new"]))
    see("plan", list((await statement.explain("n", ["p2"], analyze=True))[0])[0])

    async with db.transaction(isolation="repeatable_read"):
        with failing("savepoint", asyncpg.DivisionByZeroError):
            async with db.transaction():
                await db.execute("delete from person; select 1 / 0")
        see("iterated", sum([row[0] async for row in db.cursor("select id from person", prefetch=70)]))
        cursor = await db.cursor("select name from person where id > $1 order by id", 5)
        await cursor.forward(10)
        see("cursor", await cursor.fetch(2))

    first = "select * from person where id = $1"
    await db.fetchrow(first, 1)
    await db.execute("alter table person add extra mood default 'sad'")
    see("prepared again", await db.fetchrow(first, 1))

    records = [("copied", Decimal("1.50"), datetime(2024, 1, 1, tzinfo=timezone.utc))]
    see("copy in", await db.copy_records_to_table("person", records=records, columns=["name", "cash", "seen"]))
    output = io.BytesIO()
    await db.copy_from_query("select name, cash from person where cash > $1", 1, output=output, format="csv", header=True)
    see("copy out", output.getvalue())

    heard = asyncio.get_running_loop().create_future()
    await db.add_listener("news", lambda _db, _pid, *notification: heard.set_result(notification))
    async with asyncpg.create_pool(URL, min_size=2, max_size=5) as pool:
        upsert = "insert into person (name, cash) values ('shared', 1) on conflict (name) do update set cash = person.cash + 1"
        await asyncio.gather(*(pool.execute(upsert) for _ in range(40)))
        with failing("time-out", asyncio.TimeoutError):
            await pool.execute("select pg_sleep(60)", timeout=0.05)
        await pool.execute("select pg_notify('news', cash::text) from person where name = 'shared'")
    see("notification", await heard)
    see("version", db.get_server_version().major)
    await db.close()


asyncio.run(main())
