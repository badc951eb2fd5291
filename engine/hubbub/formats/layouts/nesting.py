"""Finds the records in a JSON document wherever they lie, and the values inside a record."""

from collections.abc import Callable, Collection, Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

from hubbub.formats.json_values import Part
from hubbub.formats.layouts.known import KNOWN_TEXT_KEYS
from hubbub.formats.layouts.names import (
    ENDS_WITH_NAME,
    HOLDS_NAME,
    OTHER_THINGS,
    TEXT_FIELDS,
    UNNAMED,
    name_of,
)
from hubbub.formats.values import Record, dig, identifier

Path: TypeAlias = tuple[str, ...]

_MAX_DEPTH = 12
_ELEMENTS_TRIED = 5
_MAX_LEAVES = 1000
_LISTS_OF_POSTS = frozenset(
    {"posts", "tweets", "statuses", "results", "items", "feed", "records", "messages"}
)
_REPLIES = frozenset({"replies", "comments", "children", "answers", "subcomments", "responses"})
# Lists that belong to a post, or describe the people who wrote them.
_NOT_POSTS = (OTHER_THINGS - {"topic", "query", "last"}) | {"users", "members", "edits", "history", "blocks"}
_MEDIA = frozenset({"media", "photos", "images"})
_PIECES = frozenset({"runs", "parts", "fragments"})
_CONTAINERS = frozenset({dict, list})
_WHOLE_VALUES = frozenset({"$date", "$numberLong"})
# Fields of Hubbub's own posts that are lists of objects.
_OWN_LISTS = frozenset({"entities", "links", "media"})


class Found(NamedTuple):
    """A record, and the chat or channel that the document puts it in."""

    record: Any
    channel: str | None = None
    is_reply: bool = False


class _Shape(NamedTuple):
    """What the keys of an object say. `has_lists` is for keys under which more posts may lie."""

    has_text: bool
    has_body: bool
    has_time: bool
    has_lists: bool


class _Has(NamedTuple):
    """What an object has at any depth. A `body` is a text other than a title or a description."""

    text: bool = False
    body: bool = False
    time: bool = False


class RecordFinder:
    """`is_known` tells the records of a form that has a reader of its own. `text_label` is the user's."""

    def __init__(self, is_known: Callable[[Record], object], text_label: str | None) -> None:
        self._is_known = is_known
        self._text_keys = {*KNOWN_TEXT_KEYS, text_label and name_of(text_label).last_key}

    def records_in(self, value: object) -> list[Found]:
        if type(value) is Part:
            return self._in_part(value)
        if type(value) is not dict:
            return [Found(value)]
        shape = _shape(tuple(value))
        if not shape.has_lists and (type(value.get("text")) is str or _is_plainly_a_post(value, shape)):
            return [Found(value)]
        if (rows := _rows_of_frame(value)) is not None:
            return [Found(row) for row in rows]
        if (found := self._search(value, None, 0)) is not None:
            return found
        if not shape.has_time and "text" not in value:
            # With no times to go by, the records are those with a text, or else the longest list.
            lists = [(path, each) for path, each in _lists_in(value) if _NOT_POSTS.isdisjoint(_words(path))]
            with_text = [
                each for _, each in lists if any(self._has(one).text for one in each[:_ELEMENTS_TRIED])
            ]
            longest = sorted((each for _, each in lists if len(each) > 1), key=len)[-1:]
            if chosen := with_text or ([] if self._has(value, through_lists=False).text else longest):
                return [Found(record) for each in chosen for record in each]
        return [Found(value)]

    def _in_part(self, part: Part) -> list[Found]:
        words = _words(part.path)
        if type(part.value) is not dict or not (_NOT_POSTS.isdisjoint(words) or words & _REPLIES):
            return []
        channel = next(filter(None, map(_channel_of, reversed(part.parents))), None)
        if (found := self._search(part.value, channel, 1)) is not None or not part.is_element:
            return found or []
        is_listed = bool(part.path) and part.path[-1] in _LISTS_OF_POSTS
        return [Found(part.value, channel)] if is_listed or self._has(part.value).text else []

    def _search(self, node: object, channel: str | None, depth: int) -> list[Found] | None:
        """The posts in an object, itself among them, or None if it neither is one nor holds any."""
        if type(node) is not dict or depth > _MAX_DEPTH:
            return None
        if self._is_known(node):
            return [Found(node, channel)]
        shape = _shape(tuple(node))
        if not shape.has_lists and _is_plainly_a_post(node, shape):
            return [Found(node, channel)]
        if not shape.has_text and (wrapped := self._wrapped(node)):
            return [Found(wrapped, channel)]
        return self._among_lists(node, channel, depth)

    def _among_lists(self, node: Record, channel: str | None, depth: int) -> list[Found] | None:
        """An object with lists may be a post with replies, or a page, a chat or a thread with posts."""
        own = _Has() if _is_keyed(node) else self._has(node, through_lists=False)
        may_be_post = is_post = own.text and own.time
        has_text = type(node.get("text")) is str
        lists = list(_lists_in(node))
        inner: list[Found] | None = None
        for path, elements in lists:
            words = _words(path)
            is_listed = bool(path) and path[-1] in _LISTS_OF_POSTS and (len(path) == 1 or not own.body)
            is_page = not has_text and (is_listed or (not own.body and self._is_thread(path, elements)))
            if not (is_page or words & _REPLIES) and (may_be_post or _is_attached(words, elements)):
                continue
            # Lists side by side, under names that mean nothing here, are named after their channels.
            named = path[-1] if len(lists) > 1 and path and not is_listed else None
            place = channel if may_be_post and not is_page else _channel_of(node) or named or channel
            is_sure = is_page and len(path) == 1 and depth == 0 and not may_be_post
            if (found := self._in_list(elements, place, depth, is_sure)) is not None:
                is_post = is_post and not is_page and (own.body or _shape(tuple(node)).has_text)
                inner = inner or []
                inner += [each._replace(is_reply=True) for each in found] if is_post else found
        if is_post or (inner is None and (whole := self._has(node)).text and whole.time):
            return [Found(node, channel), *(inner or [])]
        return inner

    def _is_thread(self, path: Path, elements: list[Any]) -> bool:
        """Whether a list holds the posts of which its owner has only the title."""
        words = _words(path)
        if len(elements) < 2 or words & _REPLIES or _is_attached(words, elements):
            return False
        first = self._has(elements[0])
        return first.time and (first.body or (first.text and not words.isdisjoint(("entries", "articles"))))

    def _in_list(
        self, elements: list[Any], channel: str | None, depth: int, is_sure: bool
    ) -> list[Found] | None:
        """Records with no text are kept if their neighbours are posts, so that they are counted."""
        searched = [self._search(element, channel, depth + 1) for element in elements]
        if not is_sure and not any(searched):
            return None
        are_posts = is_sure or any(
            found and found[0].record is element for element, found in zip(elements, searched, strict=True)
        )
        return [
            each
            for element, found in zip(elements, searched, strict=True)
            for each in (found if found is not None else [Found(element, channel)] if are_posts else [])
        ]

    def _wrapped(self, node: Record) -> Record | None:
        """The record of a known form that an object holds as its `tweet`, say."""
        for key, child in node.items():
            is_whole = type(child) is dict and (key in ("tweet", "post") or "id" in child)
            if is_whole and key != "legacy" and name_of(key).is_of_the_post and self._is_known(child):
                return dict(child)
        return None

    def _has(self, node: object, *, through_lists: bool = True) -> _Has:
        text = body = time = False
        for path, value in leaves(node, through_lists=through_lists).items():
            if not value:
                continue
            name = name_of(".".join(path))
            if isinstance(value, str | list):
                body = (
                    body or name.ranks.get("text", UNNAMED) < HOLDS_NAME or name.last_key in self._text_keys
                )
                text = text or body or any(name.ranks.get(each, UNNAMED) < HOLDS_NAME for each in TEXT_FIELDS)
            time = time or name.ranks.get("time", UNNAMED) < UNNAMED
        return _Has(text, body, time)


def leaves(record: object, *, through_lists: bool = True) -> dict[Path, object]:
    """Each value by its path. A path goes through a list to the first element that has the rest of it."""
    found: dict[Path, object] = {}

    def visit(node: Record, path: Path) -> None:
        for key, child in node.items():
            inner = (*path, key)
            if len(found) >= _MAX_LEAVES or len(inner) > _MAX_DEPTH:
                return
            if type(child) is dict and child and _WHOLE_VALUES.isdisjoint(child):
                visit(child, inner)
            elif type(child) is list and child and type(child[0]) is dict and not _are_pieces(key, child):
                if not path and key in _OWN_LISTS:
                    found[inner] = child
                if through_lists and _REPLIES.isdisjoint(_words(inner)):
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


def _is_plainly_a_post(node: Record, shape: _Shape) -> bool:
    """A quick look that spares most records a search."""
    if not shape.has_time:
        return False
    if shape.has_body:
        return not _may_be_frame(node)
    return (
        shape.has_text
        and not any(
            type(child) is dict or (type(child) is list and child and type(child[0]) is dict)
            for child in node.values()
        )
        and not _may_be_frame(node)
    )


def _may_be_frame(node: Record) -> bool:
    return _CONTAINERS.issuperset(map(type, node.values()))


def _rows_of_frame(node: Record) -> list[Record] | None:
    """A data frame may be saved as its columns, or as their names and a list for each row."""
    names, rows = node.get("columns"), node.get("data")
    if type(names) is list and type(rows) is list and all(type(row) is list for row in rows):
        return [dict(zip(map(str, names), row, strict=False)) for row in rows]
    if len(node) < 2 or not _may_be_frame(node) or not _shape(tuple(node)).has_text:
        return None
    columns = [dict(enumerate(each)) if type(each) is list else each for each in node.values()]
    is_frame = all(each.keys() == columns[0].keys() for each in columns) and all(
        str(index).isdigit() and type(value) is not dict for index, value in columns[0].items()
    )
    if not is_frame:
        return None
    return [{name: column[index] for name, column in zip(node, columns, strict=True)} for index in columns[0]]


def _are_pieces(key: str, elements: list[Record]) -> bool:
    """Pieces of a text have no times of their own, as the posts in a list named `tweets` do."""
    is_named = key in _PIECES or (name_of(key).ranks.get("text", UNNAMED) < HOLDS_NAME and key[-1:] != "s")
    return is_named and not _shape(tuple(elements[0])).has_time


def _lists_in(node: Record, path: Path = ()) -> Iterator[tuple[Path, list[Any]]]:
    """The lists of objects that are in no other list. An object whose keys are ids counts as one."""
    if _is_keyed(node):
        yield path, list(node.values())
        return
    for key, child in node.items():
        if type(child) is dict and len(path) < _MAX_DEPTH:
            yield from _lists_in(child, (*path, key))
        elif type(child) is list:
            elements = [each for one in child for each in (one if type(one) is list else [one])]
            has_objects = any(type(each) is dict for each in elements)
            is_text = has_objects and type(elements[0]) is dict and _are_pieces(key, elements)
            if (has_objects and not is_text) or (not path and key in _LISTS_OF_POSTS):
                yield (*path, key), elements


def _is_keyed(node: Record) -> bool:
    if not node or not all(type(child) is dict for child in node.values()):
        return False
    return all(any(map(str.isdigit, key)) for key in node) or (
        len(node) > 2 and len({frozenset(child) for child in node.values()}) == 1
    )


def _is_attached(words: Collection[str], elements: list[Any]) -> bool:
    """Whether a list is a part of the object that has it: its links, or its one picture with a caption."""
    if not _NOT_POSTS.isdisjoint(words) or "caption" in words:
        return True
    return not _MEDIA.isdisjoint(words) and len(elements) == 1


def _channel_of(node: Record) -> str | None:
    labels = (dig(node, key, "id") for key in ("channel", "chat"))
    own = (node.get(key) for key in ("id", "channel_id", "chat_id", "channel", "chat", "name", "title"))
    return next((label[:100] for value in (*labels, *own) if (label := identifier(value))), None)


@lru_cache(maxsize=1024)
def _words(path: Path) -> frozenset[str]:
    words = name_of(".".join(path)).words
    # `edge_media_to_comment` is a list of replies, and `comment.tags` is not.
    return (
        words | {"comments"} if any(step.endswith("_comment") and "edge" in step for step in path) else words
    )


@lru_cache(maxsize=256)
def _shape(keys: Path) -> _Shape:
    names = [name_of(key) for key in keys]
    # These names may as well be those of an object that holds the post.
    texts = [name for name in names if name.key not in ("post", "tweet", "snippet")]
    return _Shape(
        has_text=any(
            name.ranks.get(field, UNNAMED) < ENDS_WITH_NAME for name in texts for field in TEXT_FIELDS
        ),
        has_body=any(name.ranks.get("text", UNNAMED) < ENDS_WITH_NAME for name in texts),
        has_time=any(name.ranks.get("time", UNNAMED) < UNNAMED for name in names),
        has_lists=any(
            key in _LISTS_OF_POSTS or (name.words & _REPLIES and name.words.isdisjoint(("count", "num")))
            for key, name in zip(keys, names, strict=True)
        ),
    )
