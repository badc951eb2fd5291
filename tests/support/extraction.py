"""Shorthand for extracting one post."""

from hubbub.text import Extractor
from hubbub_schemas.posts import Post

_EXTRACTOR = Extractor()


def extract(text, **fields):
    return _EXTRACTOR.extract([Post(text=text, **fields)])[0]


def keys(text, **fields):
    return [entity.key for entity in extract(text, **fields).entities]


def forms(text, **fields):
    return [entity.form for entity in extract(text, **fields).entities]
