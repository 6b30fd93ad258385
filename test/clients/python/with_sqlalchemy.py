import enum
from datetime import datetime, timedelta, timezone

import sqlalchemy as sa
from observing import URL, failing, see
from sqlalchemy import orm
from sqlalchemy.dialects import postgresql as pg
from sqlalchemy.schema import CreateIndex, CreateTable

Base = orm.declarative_base(metadata=sa.MetaData(schema="app"))
Level = enum.Enum("Level", "low high")


class Author(Base):
    __tablename__ = "author"
    id = sa.Column(sa.Integer, sa.Identity(start=5), primary_key=True)
    name = sa.Column(sa.String(40), nullable=False, unique=True, comment="As printed")
    level = sa.Column(sa.Enum(Level, schema="app"), server_default="low")
    doc = sa.Column(pg.JSONB)
    tags = sa.Column(pg.ARRAY(sa.Text))
    pairs = sa.Column(pg.HSTORE)
    size = sa.Column(sa.Integer, sa.Computed("length(name)"))
    books = orm.relationship("Book", backref="author", cascade="all, delete-orphan", order_by="Book.id")
    __table_args__ = (sa.Index("author_doc", doc, postgresql_using="gin", postgresql_ops={"doc": "jsonb_path_ops"}),)


class Book(Base):
    __tablename__ = "book"
    id = sa.Column(sa.BigInteger, sa.Sequence("book_number", schema="app"), primary_key=True)
    author_id = sa.Column(sa.ForeignKey(Author.id, ondelete="CASCADE", deferrable=True))
    title = sa.Column(sa.Text, sa.CheckConstraint("title <> ''", name="titled"))
    printed = sa.Column(sa.DateTime(timezone=True))
    loan = sa.Column(sa.Interval)
    pages = sa.Column(pg.INT4RANGE)
    version = sa.Column(sa.Integer, nullable=False)
    __mapper_args__ = {"version_id_col": version}
    __table_args__ = (pg.ExcludeConstraint(("author_id", "="), ("pages", "&&")), {"comment": "In print"})


engine = sa.create_engine(URL, future=True)
with engine.begin() as connection:
    connection.execute(sa.schema.CreateSchema("app"))
Base.metadata.create_all(engine)
Base.metadata.create_all(engine)

with orm.Session(engine) as session:
    printed = datetime(2020, 5, 1, tzinfo=timezone.utc)
    for i in range(3):
        books = [Book(title=f"Running cats {i}{j}", printed=printed, loan=timedelta(j, 5)) for j in range(i + 1)]
        session.add(Author(name=f"a{i}", doc={"n": i, "in": {"k": [i]}}, tags=["x", str(i)], pairs={"k": str(i)}, books=books))
    session.commit()
    with failing("duplicate", sa.exc.IntegrityError, lambda error: error.orig.pgerror), session.begin_nested():
        session.add(Author(name="a1"))
    upsert = pg.insert(Author).values(name="a1", level=Level.high)
    upsert = upsert.on_conflict_do_update(index_elements=["name"], set_={"level": upsert.excluded.level})
    see("upsert", session.execute(upsert.returning(Author.id, Author.level, Author.size)).all())
    conditions = [
        Author.doc.contains({"n": 1}), Author.doc[("in", "k", 0)].astext.cast(sa.Integer) > 0, Author.tags.any("2"),
        Author.doc.has_any(pg.array(["n"])), Author.tags[1:2].overlap(["0"]), Author.pairs["k"] == "1",
        Author.name.regexp_match("^A[12]", flags="i"), Author.books.any(Book.title.match("cat & 21")),
    ]
    for condition in conditions:
        found = session.query(Author).options(orm.joinedload(Author.books)).filter(condition).order_by(Author.id).limit(2)
        see("found", [(each.name, [(book.title, book.printed, book.loan) for book in each.books]) for each in found])
    titles = sa.func.array_agg(pg.aggregate_order_by(Book.title, Book.id.desc()))
    see("grouped", session.execute(sa.select(Book.author_id, titles).group_by(sa.func.rollup(Book.author_id)).order_by(Book.author_id)).all())
    session.query(Book).with_for_update(skip_locked=True, of=Book).order_by(Book.id).first().title = "New"
    session.delete(session.query(Author).filter_by(name="a2").one())
    session.commit()
    see("streamed", [(book.title, book.version) for book in session.query(Book).order_by(Book.id).yield_per(2)])

inspector = sa.inspect(engine)
see("schemas", inspector.default_schema_name, inspector.get_schema_names(), inspector.get_enums("*"))
for schema in (None, "billing", "app"):
    tables, views = sorted(inspector.get_table_names(schema)), sorted(inspector.get_view_names(schema))
    see("names", tables, views, sorted(inspector.get_sequence_names(schema)), inspector.get_foreign_table_names(schema))
    see("views", [inspector.get_view_definition(view, schema) for view in views])
    see("has", inspector.has_table("book", schema), inspector.has_sequence("book_number", schema))
    for table in tables + views:
        for column in inspector.get_columns(table, schema):
            see(table, column)
        for part in "pk_constraint foreign_keys indexes unique_constraints check_constraints table_comment table_options".split():
            found = getattr(inspector, f"get_{part}")(table, schema)
            see(part, sorted(map(repr, found)) if isinstance(found, list) else found)

reflected = sa.MetaData()
reflected.reflect(engine, schema="app")
for table in reflected.sorted_tables:
    see("definition", sorted(line.strip(", \t") for line in str(CreateTable(table).compile(engine)).splitlines()))
    see("indexes", sorted(str(CreateIndex(index).compile(engine)) for index in table.indexes))
Base.metadata.drop_all(engine)
see("dropped", sa.inspect(engine).get_table_names("app"), sa.inspect(engine).get_enums("app"))
