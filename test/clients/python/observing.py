"""What a scenario prints must be the same on both servers."""
import os
from contextlib import contextmanager

URL = os.environ["DATABASE_URL"].replace("postgres://", "postgresql://", 1)


def see(label, *values):
    print(f"{label}:", *map(repr, values))


@contextmanager
def failing(label, kind, describe=str):
    try:
        yield
    except kind as error:
        see(label, type(error).__name__, describe(error))
    else:
        raise AssertionError(f"{label} should have failed")
