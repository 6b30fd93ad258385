"""The models of the Django scenario. Lines that end in "# first" or "# second" belong to that version alone."""
from django.conf import settings
from django.contrib.postgres import constraints, fields, indexes, search
from django.db import models
from django.db.models.functions import Lower


class Tag(models.Model):
    id = models.AutoField(primary_key=True)  # first
    id = models.BigAutoField(primary_key=True)  # second
    name = fields.CICharField(max_length=20, unique=True)


class Post(models.Model):
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE)
    tags = models.ManyToManyField(Tag)
    title = models.CharField(max_length=30, db_index=True)  # first
    title = models.TextField(unique=True, db_collation="C")  # second
    rank = models.CharField(max_length=5)  # first
    rank = models.PositiveIntegerField(default=0)  # second
    gone = models.SlugField(default="")  # first
    price = models.DecimalField(max_digits=6, decimal_places=2, default=1)  # second
    doc = models.JSONField(default=dict)
    scores = fields.ArrayField(models.IntegerField(), default=list)
    pairs = fields.HStoreField(default=dict)
    pages = fields.IntegerRangeField(null=True)
    words = search.SearchVectorField(null=True)
    posted = models.DateTimeField(null=True)
    read_in = models.DurationField(null=True)
    token = models.UUIDField(null=True)
    host = models.GenericIPAddressField(null=True)
    image = models.BinaryField(null=True)

    class Meta:
        unique_together = [("author", "title")]  # first
        indexes = [
            indexes.GinIndex(fields=["doc"], name="post_doc", fastupdate=False),
            indexes.GinIndex(fields=["title"], name="post_trigrams", opclasses=["gin_trgm_ops"]),
            indexes.GinIndex(search.SearchVector("title", config="english"), name="post_search"),  # second
            indexes.GistIndex(fields=["pages"], name="post_pages", buffering=True),
            indexes.SpGistIndex(fields=["pages"], name="post_pages_too"),  # first
            indexes.BrinIndex(fields=["posted"], name="post_posted", pages_per_range=4),
            indexes.HashIndex(fields=["token"], name="post_token"),
            models.Index(Lower("title").desc(), name="post_lower", include=["rank"]),  # second
        ]
        constraints = [
            models.CheckConstraint(check=models.Q(price__gt=0), name="priced"),  # second
            models.UniqueConstraint(fields=["token"], condition=models.Q(host__isnull=False), name="one_token"),
            constraints.ExclusionConstraint(name="apart", expressions=[("author", "="), ("pages", "&&")]),
        ]
