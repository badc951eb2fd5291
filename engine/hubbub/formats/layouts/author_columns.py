"""Chooses the columns of a post's author."""

import re
from enum import IntEnum

from hubbub.formats.layouts.names import PERSON_WORDS, PUBLISHER_WORDS, REFERENCE_WORDS, UNNAMED, Name
from hubbub.formats.layouts.sample import MIN_AGREEMENT, Sample

_HANDLE = re.compile(r"(screenname|username|handle|login|uniqueid|shortname|acct|nick)$")
_DISPLAY_NAME = re.compile(r"(?<!first)(?<!last)(?<!file)(name|title)$")
_PERSON = re.compile(rf"({'|'.join(PERSON_WORDS - {'profile', 'member'})}|authors|attributedto)$")
_ID = re.compile(rf"({'|'.join(PERSON_WORDS)}|channel)(id|idstr|did)$")
_FLAG = re.compile(r"true|false|yes|no|\[\]", re.IGNORECASE)
_MAX_WORDS = 8
_MAX_COLUMNS = 3


class _Kind(IntEnum):
    """The best first. A short name has no spaces, like a handle. A shared name is that of many accounts."""

    HANDLE = 0
    SHORT_NAME = 1
    DISPLAY_NAME = 2
    ID = 3
    SHARED_NAME = 4
    PUBLISHER = 5
    LAST_RESORT = 6


def author_columns(sample: Sample) -> list[int]:
    """The best first. In each row, the first of them that is filled counts."""
    kinds = {at: kind for at in range(len(sample.names)) if (kind := _kind(sample, at)) is not None}
    ids = [at for at, kind in kinds.items() if kind == _Kind.ID]
    # Names lose to ids if accounts share a name, or if only the column of ids has a usual label.
    has_listed_id = any(
        "author" in sample.names[at].ranks and sample.names[at].last_key != "id" for at in ids
    )
    for at, kind in kinds.items():
        if kind in (_Kind.SHORT_NAME, _Kind.DISPLAY_NAME) and ids:
            pairs = {(str(name), str(account)) for name, account in sample.pairs(at, ids[0])}
            is_unlisted = has_listed_id and "author" not in sample.names[at].ranks
            if is_unlisted or len({name for name, _ in pairs}) < len(pairs):
                kinds[at] = _Kind.SHARED_NAME

    def order(at: int) -> tuple[bool, _Kind, int, int]:
        name = sample.names[at]
        return not sample.values(at), kinds[at], name.ranks.get("author", UNNAMED), len(name.words)

    ranked = sorted(kinds, key=order)
    return ranked[:1] + [at for at in ranked[1:_MAX_COLUMNS] if kinds[at] != _Kind.LAST_RESORT]


def _kind(sample: Sample, at: int) -> _Kind | None:
    name, values = sample.names[at], sample.values(at)
    kind = _kind_by_name(name)
    if kind is None or not values:
        return kind if "author" in name.ranks else None
    if all(_FLAG.fullmatch(str(value)[:9]) for value in values):
        return None
    if "author" not in name.ranks and sample.mean_words(at) > _MAX_WORDS:
        return None
    texts = [text for text in sample.texts(at) if not text.startswith(("{", "["))]
    if kind <= _Kind.SHORT_NAME and sum(" " not in text for text in texts) < MIN_AGREEMENT * len(texts):
        return _Kind.DISPLAY_NAME
    is_number = all(str(value).lstrip("-").isdigit() for value in values)
    if is_number and "author" not in name.ranks:
        return _Kind.ID if kind <= _Kind.ID else None
    return kind


def _kind_by_name(name: Name) -> _Kind | None:
    is_person = "author" in name.ranks or not name.words.isdisjoint(PERSON_WORDS | {"authors"})
    if name.words & (REFERENCE_WORDS | {"roles", "badges", "thread"}):
        return None
    if _HANDLE.search(name.last_key):
        return _Kind.HANDLE if is_person or name.describes_the_post else _Kind.PUBLISHER
    if is_person:
        if _ID.search(name.key):
            return _Kind.ID
        if _DISPLAY_NAME.search(name.last_key):
            if name.last_key.endswith("title") or name.words & {"country", "city"}:
                return _Kind.SHARED_NAME
            return _Kind.DISPLAY_NAME if name.words & {"full", "real"} else _Kind.SHORT_NAME
        is_bare = "author" in name.ranks or name.key == "profile" or _PERSON.search(name.last_key)
        return _Kind.HANDLE if is_bare else None
    if name.words & (PUBLISHER_WORDS - {"media"} | {"chat"}) and _DISPLAY_NAME.search(name.last_key):
        return _Kind.PUBLISHER
    return (
        _Kind.LAST_RESORT if name.key in ("name", "displayname", "nickname", "domain", "medianame") else None
    )
