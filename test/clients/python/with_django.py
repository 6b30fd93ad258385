import importlib
import io
import re
import subprocess
import sys
from datetime import datetime, timedelta, timezone
from pathlib import Path
from urllib.parse import unquote, urlparse

import django
from django.conf import settings
from django.core.management import call_command
from observing import URL, failing, see

CONTRIB = "contenttypes auth sessions sites flatpages redirects postgres admin".split()


def set_up(version):
    source = (Path(__file__).parent / "django_models.py").read_text().splitlines()
    other = {"first": "# second", "second": "# first"}[version]
    Path("blog/migrations").mkdir(parents=True, exist_ok=True)
    Path("blog/__init__.py").touch()
    Path("blog/migrations/__init__.py").touch()
    Path("blog/models.py").write_text("\n".join(line for line in source if not line.endswith(other)))
    sys.path.insert(0, ".")
    url = urlparse(URL)
    database = {
        "ENGINE": "django.db.backends.postgresql", "NAME": url.path[1:], "HOST": url.hostname, "PORT": url.port,
        "USER": unquote(url.username), "PASSWORD": unquote(url.password or ""),
    }
    settings.configure(
        DATABASES={"default": database}, INSTALLED_APPS=[f"django.contrib.{app}" for app in CONTRIB] + ["blog"],
        USE_TZ=True, TIME_ZONE="America/New_York", SITE_ID=1, SECRET_KEY="none",
        DEFAULT_AUTO_FIELD="django.db.models.BigAutoField",
        CACHES={"default": {"BACKEND": "django.core.cache.backends.db.DatabaseCache", "LOCATION": "cache"}},
    )
    django.setup()
    manage("makemigrations", "blog", "--noinput", "--name", version)
    importlib.invalidate_caches()
    see("migrate", manage("migrate"))


def manage(*arguments):
    output = io.StringIO()
    call_command(*arguments, stdout=output)
    return output.getvalue()


def write_posts():
    from blog.models import Post, Tag
    from django.contrib.auth.models import User

    author = User.objects.create(username="ann")
    Post.objects.bulk_create(
        Post(author=author, title=title, rank=str(i), doc={"n": i, "in": {"list": [i, "x"]}},
             scores=[i, 7], pairs={"k": str(i)}, pages=(i * 10, i * 10 + 5), read_in=timedelta(i, 30), image=b"\0\1",
             posted=datetime(2024, 3, 9 + i, 6, tzinfo=timezone.utc), host=f"10.0.0.{i}")
        for i, title in enumerate(["Running cats", "A cat runs", "Dogs asleep"])
    )
    Post.objects.get(rank="1").tags.add(Tag.objects.create(name="Pets"))


def query_posts():
    from blog.models import Post, Tag
    from django.contrib.postgres import aggregates, search
    from django.db import IntegrityError, transaction
    from django.db.models import Avg, Count, Exists, F, OuterRef, Q, StdDev, Window, functions

    posts = Post.objects.order_by("id")
    posts.update(words=search.SearchVector("title", weight="A", config="english"))
    cats = search.SearchQuery("cat -dog", search_type="websearch", config="english")
    for lookup, value in {
        "doc__in__list__0__gte": 1, "doc__contains": {"n": 2}, "doc__has_keys": ["n"], "scores__overlap": [0, 1],
        "scores__len": 2, "scores__0_1": [2], "pairs__k": "1", "pairs__keys__contains": ["k"], "pages__contains": 12,
        "pages__adjacent_to": (5, 10), "words": cats, "title__trigram_similar": "runing cat", "title__iregex": r"\yCATS?\y",
        "tags__name": "PETS", "posted__week_day": 1, "posted__hour": 1, "read_in__gt": timedelta(1), "host__startswith": "10.",
    }.items():
        see(lookup, list(posts.filter(**{lookup: value}).values_list("rank", flat=True)))
    see("annotated", list(posts.values_list(
        search.SearchRank(F("words"), cats), search.SearchHeadline("title", cats, config="english"),
        search.TrigramSimilarity("title", "cat"), functions.TruncWeek("posted"), functions.ExtractIsoYear("posted"),
        functions.MD5("title"), Window(functions.Lag("rank"), order_by=F("id").asc()),
        Exists(Tag.objects.filter(post=OuterRef("pk"))),
    )))
    see("aggregated", posts.aggregate(
        a=aggregates.ArrayAgg("title", ordering="-title"), b=aggregates.JSONBAgg("doc", ordering="id"), c=Avg("read_in"),
        d=StdDev("price"), e=Count("tags", filter=Q(rank__gt=0), distinct=True), f=aggregates.Corr("id", "rank"),
    ))
    with transaction.atomic():
        with failing("duplicate", IntegrityError), transaction.atomic():
            Tag.objects.create(name="pets")
        with failing("overlap", IntegrityError), transaction.atomic():
            posts.update(pages=(1, 2))
        Tag.objects.bulk_create([Tag(name="PETS"), Tag(name="new")], ignore_conflicts=True)
        see("locked", [post.title for post in posts.select_related("author").select_for_update(of=["self"]).iterator(2)])
        see("upsert", Post.objects.update_or_create(title="Dogs asleep", defaults={"price": 2.5})[1])
    with failing("deferred key", IntegrityError), transaction.atomic():
        posts.update(author_id=99)
    see("explained", bool(posts.explain(analyze=True, buffers=True, timing=True, settings=True, format="yaml")))


def administer():
    from django.contrib.auth.models import User
    from django.core.cache import cache
    from django.db import connection
    from django.db.models.signals import pre_migrate

    def add_extensions(**_):
        for name in ("citext", "hstore", "pg_trgm", "btree_gist"):
            connection.cursor().execute(f"create extension if not exists {name}")

    manage("createcachetable")
    cache.set("key", [1])
    see("cache", cache.get("key"))
    Path("posts.json").write_text(manage("dumpdata", "blog.tag", "blog.post"))
    see("dumped", Path("posts.json").read_text())
    see("deleted", User.objects.all().delete())
    User.objects.create(id=1, username="bob")
    see("loaded", manage("loaddata", "posts.json"))
    for model in sorted(manage("inspectdb", "--include-views", "--include-partitions").split("\n\n\n")):
        print(model)
    with connection.cursor() as cursor:
        for table in connection.introspection.table_names(cursor):
            see(table, sorted(connection.introspection.get_constraints(cursor, table).items()))
    manage("flush", "--noinput")
    see("reverted", manage("migrate", "blog", "zero"))
    name = connection.settings_dict["NAME"]
    pre_migrate.connect(add_extensions)
    connection.creation.create_test_db(verbosity=0, serialize=False)
    connection.creation.clone_test_db("1", verbosity=0)
    connection.creation.destroy_test_db(verbosity=0, suffix="1")
    see("test database", re.sub(name, "", connection.settings_dict["NAME"]), User.objects.count())
    connection.creation.destroy_test_db(name, verbosity=0)


if sys.argv[1:] == ["first"]:
    set_up("first")
    write_posts()
else:
    subprocess.run([sys.executable, __file__, "first"], check=True)
    set_up("second")
    query_posts()
    administer()
