"""The names that people and tools give to a post's fields."""

import re

_PUNCTUATION = re.compile(r"[\W_]+")


def column_key(name: str) -> str:
    """`Created At`, `created_at` and `createdAt` are one name."""
    return _PUNCTUATION.sub("", name.casefold())
