"""The values and lists inside a JSON object, and what its keys say about it."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

from hubbub.formats.layouts.names import (
    CONTAINS_WORD,
    ENDS_WITH_NAME,
    PERSON_WORDS,
    REFERENCE_WORDS,
    TEXT_FIELDS,
    UNNAMED,
    name_of,
)
from hubbub.formats.values import Record

Path: TypeAlias = tuple[str, ...]

MAX_DEPTH = 12
_ELEMENTS_TRIED = 5
_MAX_LEAVES = 1000
LISTS_OF_POSTS = ("posts", "tweets", "statuses", "results", "items", "feed", "records", "messages")
REPLIES = frozenset({"replies", "comments", "children", "answers", "subcomments", "responses"})
# Lists that belong to a post, or describe the people who wrote them.
NOT_POSTS = (REFERENCE_WORDS - {"topic", "query", "last"}) | {
    "users",
    "members",
    "edits",
    "history",
    "blocks",
}
_PIECES = frozenset({"runs", "parts", "fragments"})
CONTAINERS = frozenset({dict, list})
# MongoDB's exports wrap a single value in an object with such a key.
_WHOLE_VALUES = frozenset({"$date", "$numberLong"})
# Fields of Hubbub's own posts that are lists of objects.
_OWN_LISTS = frozenset({"entities", "links", "media"})


class Shape(NamedTuple):
    """What an object's keys say about it. `list_keys` are those that usually hold a list of posts."""

    has_text: bool
    has_body: bool
    has_time: bool
    list_keys: Path
    possible_list_keys: Path


def leaves(record: object, *, through_lists: bool = True) -> dict[Path, object]:
    """Each value by its path. A path goes through a list to the first element that has the rest of it."""
    found: dict[Path, object] = {}

    def visit(node: Record, path: Path) -> None:
        for key, child in node.items():
            inner = (*path, key)
            if len(found) >= _MAX_LEAVES or len(inner) > MAX_DEPTH:
                return
            if type(child) is dict and child and _WHOLE_VALUES.isdisjoint(child):
                if through_lists or not is_keyed_by_id(child):
                    visit(child, inner)
            elif type(child) is list and child and type(child[0]) is dict and not _are_pieces(key, child):
                if not path and key in _OWN_LISTS:
                    found[inner] = child
                if through_lists and REPLIES.isdisjoint(words_of(inner)):
                    for element in child[:_ELEMENTS_TRIED]:
                        visit(element if type(element) is dict else {}, inner)
            elif not found.get(inner):
                found[inner] = child

    visit(record if isinstance(record, dict) else {}, ())
    return found


def value_at(node: Any, path: Sequence[str]) -> object:
    for step, key in enumerate(path):
        if type(node) is list:
            return next(
                filter(None, (value_at(each, path[step:]) for each in node if type(each) is dict)), None
            )
        if type(node) is not dict:
            return None
        node = node.get(key)
    return node


def _are_pieces(key: str, elements: list[Record]) -> bool:
    """Whether a list holds the pieces of one text. Unlike posts, those have no times of their own."""
    is_named = key in _PIECES or (name_of(key).ranks.get("text", UNNAMED) < CONTAINS_WORD and key[-1:] != "s")
    return is_named and not shape_of(tuple(elements[0])).has_time


def lists_in(node: Record, path: Path = ()) -> Iterator[tuple[Path, list[Any]]]:
    """The lists of objects that are in no other list. An object whose keys are ids counts as one."""
    if is_keyed_by_id(node):
        yield path, list(node.values())
        return
    for key, child in node.items():
        if type(child) is dict and len(path) < MAX_DEPTH:
            yield from lists_in(child, (*path, key))
        elif type(child) is list:
            elements = [each for one in child for each in (one if type(one) is list else [one])]
            has_objects = any(type(each) is dict for each in elements)
            is_text = has_objects and type(elements[0]) is dict and _are_pieces(key, elements)
            if (has_objects and not is_text) or (not path and key in LISTS_OF_POSTS):
                yield (*path, key), elements


def is_keyed_by_id(node: Record) -> bool:
    """Whether an object is really a list of records, with their ids for keys."""
    if not node or not all(type(child) is dict for child in node.values()):
        return False
    return all(any(map(str.isdigit, key)) for key in node) or (
        len(node) > 2 and len({frozenset(child) for child in node.values()}) == 1
    )


@lru_cache(maxsize=1024)
def words_of(path: Path) -> frozenset[str]:
    words = name_of(".".join(path)).words
    # `edge_media_to_comment` is a list of replies, and `comment.tags` is not.
    return (
        words | {"comments"} if any(step.endswith("_comment") and "edge" in step for step in path) else words
    )


@lru_cache(maxsize=256)
def shape_of(keys: Path) -> Shape:
    names = [name_of(key) for key in keys]
    # These names may as well be those of an object that holds the post.
    texts = [name for name in names if name.key not in ("post", "tweet", "snippet")]
    return Shape(
        has_text=any(
            name.ranks.get(field, UNNAMED) < ENDS_WITH_NAME for name in texts for field in TEXT_FIELDS
        ),
        has_body=any(name.ranks.get("text", UNNAMED) < ENDS_WITH_NAME for name in texts),
        has_time=any(name.ranks.get("time", UNNAMED) < UNNAMED for name in names),
        list_keys=tuple(key for key in keys if key in LISTS_OF_POSTS or name_of(key).words & REPLIES),
        possible_list_keys=tuple(
            key for key in keys if name_of(key).words.isdisjoint(NOT_POSTS | PERSON_WORDS)
        ),
    )
