"""Finds the records in a JSON document wherever they lie."""

from collections.abc import Callable, Collection, Iterator
from typing import Any, NamedTuple

from hubbub.formats.json_values import Part
from hubbub.formats.layouts.known import KNOWN_TEXT_KEYS
from hubbub.formats.layouts.names import CONTAINS_WORD, TEXT_FIELDS, UNNAMED, name_of
from hubbub.formats.layouts.objects import (
    CONTAINERS,
    LISTS_OF_POSTS,
    MAX_DEPTH,
    NOT_POSTS,
    REPLIES,
    Path,
    Shape,
    is_keyed_by_id,
    leaves,
    lists_in,
    shape_of,
    words_of,
)
from hubbub.formats.values import Record, dig, identifier

_MEDIA = frozenset({"media", "photos", "images"})


class Found(NamedTuple):
    """A record, and the chat or channel that the document puts it in."""

    record: Any
    channel: str | None = None
    is_reply: bool = False


class _Contents(NamedTuple):
    """What an object has at any depth. A `body` is a text other than a title or a description."""

    text: bool = False
    body: bool = False
    time: bool = False


class RecordFinder:
    """`is_known` says whether a record's form has its own reader. `text_label` is --text-column."""

    def __init__(self, is_known: Callable[[Record], object], text_label: str | None) -> None:
        self._is_known = is_known
        self._text_keys = {*KNOWN_TEXT_KEYS, text_label and name_of(text_label).last_key}

    def records_in(self, value: object) -> list[Found]:
        if type(value) is Part:
            return self._in_part(value)
        if type(value) is not dict:
            return [Found(value)]
        shape = shape_of(tuple(value))
        if _is_obviously_a_post(value, shape):
            return [Found(value)]
        if (rows := _rows_of_frame(value)) is not None:
            return [Found(row) for row in rows]
        if (found := self._search(value, None, 0)) is not None:
            return found
        if shape.has_time or "text" in value:
            return [Found(value)]
        return [Found(record) for each in self._likeliest_lists(value) for record in each] or [Found(value)]

    def _likeliest_lists(self, document: Record) -> list[list[Any]]:
        """For a document with no times: the lists of records with a text, or else the longest list."""
        lists = [
            (each, self._contents(each[0], through_lists=False)) for each in _lists_at_any_depth(document)
        ]
        own = self._contents(document, through_lists=False)
        longest = sorted((each for each, _ in lists if len(each) > 1 and not own.text), key=len)[-1:]
        with_text = [each for each, has in lists if has.text and not own.body]
        return [each for each, has in lists if has.body] or with_text or longest

    def _in_part(self, part: Part) -> list[Found]:
        words = words_of(part.path)
        if type(part.value) is not dict or not (NOT_POSTS.isdisjoint(words) or words & REPLIES):
            return []
        channel = next(filter(None, map(_channel_of, reversed(part.parents))), None)
        found = self._search(part.value, channel, 1)
        if not part.is_element:
            # A chat or a thread without its list of posts is not itself a post, even with a title and a time.
            own = self._contents(part.value, through_lists=False)
            is_post = own.body and (own.time or "text" in part.value)
            others = [each for each in found or [] if each.record is not part.value]
            return (
                [Found(part.value, channel), *others]
                if is_post and not is_keyed_by_id(part.value)
                else others
            )
        if found is not None:
            return found
        is_listed = bool(part.path) and part.path[-1] in LISTS_OF_POSTS
        return [Found(part.value, channel)] if is_listed or self._contents(part.value).text else []

    def _search(self, node: object, channel: str | None, depth: int) -> list[Found] | None:
        """The posts in an object, itself among them, or None if it neither is one nor holds any."""
        if type(node) is not dict or depth > MAX_DEPTH:
            return None
        if self._is_known(node):
            return [Found(node, channel)]
        shape = shape_of(tuple(node))
        if shape.has_time and _is_obviously_a_post(node, shape):
            return [Found(node, channel)]
        if not shape.has_text and (wrapped := self._wrapped(node)):
            return [Found(wrapped, channel)]
        return self._search_lists(node, channel, depth)

    def _search_lists(self, node: Record, channel: str | None, depth: int) -> list[Found] | None:
        """An object with lists may be a post with replies, or a page, a chat or a thread with posts."""
        own = _Contents() if is_keyed_by_id(node) else self._contents(node, through_lists=False)
        may_be_post = is_post = own.text and own.time
        has_text = type(node.get("text")) is str
        lists = list(lists_in(node))
        inner: list[Found] | None = None
        for path, elements in lists:
            words = words_of(path)
            is_listed = bool(path) and path[-1] in LISTS_OF_POSTS and (len(path) == 1 or not own.body)
            is_page = not has_text and (is_listed or (not own.body and self._is_thread(path, elements)))
            if not (is_page or words & REPLIES) and (may_be_post or _is_attached(words, elements)):
                continue
            # If an object has several lists under unfamiliar keys, each key is taken for a channel's name.
            list_name = path[-1] if len(lists) > 1 and path and not is_listed else None
            is_reply_list = may_be_post and not is_page
            list_channel = channel if is_reply_list else _channel_of(node) or list_name or channel
            is_top_page = is_page and len(path) == 1 and depth == 0 and not may_be_post
            if (found := self._in_list(elements, list_channel, depth, is_top_page)) is not None:
                is_post = is_post and not is_page and (own.body or shape_of(tuple(node)).has_text)
                inner = inner or []
                inner += [each._replace(is_reply=True) for each in found] if is_post else found
        if is_post or (inner is None and (whole := self._contents(node)).text and whole.time):
            return [Found(node, channel), *(inner or [])]
        return inner

    def _is_thread(self, path: Path, elements: list[Any]) -> bool:
        """Whether a list holds the posts of a thread, and the object that has it only the thread's title."""
        words = words_of(path)
        if len(elements) < 2 or words & REPLIES or _is_attached(words, elements):
            return False
        first = self._contents(elements[0])
        return first.time and (first.body or (first.text and not words.isdisjoint(("entries", "articles"))))

    def _in_list(
        self, elements: list[Any], channel: str | None, depth: int, are_surely_posts: bool
    ) -> list[Found] | None:
        """Records with no text are kept if their neighbours are posts, so that they are counted."""
        searched = [self._search(element, channel, depth + 1) for element in elements]
        if not are_surely_posts and not any(searched):
            return None
        are_posts = are_surely_posts or any(
            found and found[0].record is element for element, found in zip(elements, searched, strict=True)
        )
        return [
            each
            for element, found in zip(elements, searched, strict=True)
            for each in (found if found is not None else [Found(element, channel)] if are_posts else [])
        ]

    def _wrapped(self, node: Record) -> Record | None:
        """The record of a known form that an object holds under a key such as `tweet`."""
        for key, child in node.items():
            is_whole = type(child) is dict and (key in ("tweet", "post") or "id" in child)
            if is_whole and key != "legacy" and name_of(key).describes_the_post and self._is_known(child):
                return dict(child)
        return None

    def _contents(self, node: object, *, through_lists: bool = True) -> _Contents:
        text = body = time = False
        for path, value in leaves(node, through_lists=through_lists).items():
            if not value:
                continue
            name = name_of(".".join(path))
            if isinstance(value, str | list):
                body = (
                    body
                    or name.ranks.get("text", UNNAMED) < CONTAINS_WORD
                    or name.last_key in self._text_keys
                )
                text = (
                    text or body or any(name.ranks.get(each, UNNAMED) < CONTAINS_WORD for each in TEXT_FIELDS)
                )
            time = time or name.ranks.get("time", UNNAMED) < UNNAMED
        return _Contents(text, body, time)


def _is_obviously_a_post(node: Record, shape: Shape) -> bool:
    """A quick test, so that most records need no search."""
    for key in shape.list_keys:
        if _holds_objects(node[key]):
            return False
    if type(node.get("text")) is str:
        return True
    if not (shape.has_text or type(node.get("tweet") or node.get("post")) is str) or _may_be_frame(node):
        return False
    return (shape.has_time and shape.has_body) or not any(
        _holds_objects(node[key]) for key in shape.possible_list_keys
    )


def _holds_objects(value: object) -> bool:
    return type(value) is dict or (type(value) is list and bool(value) and type(value[0]) in CONTAINERS)


def _may_be_frame(node: Record) -> bool:
    return CONTAINERS.issuperset(map(type, node.values()))


def _rows_of_frame(node: Record) -> list[Record] | None:
    """A data frame may be saved as its columns, or as their names and a list for each row."""
    names, rows = node.get("columns"), node.get("data")
    if type(names) is list and type(rows) is list and all(type(row) is list for row in rows):
        return [dict(zip(map(str, names), row, strict=False)) for row in rows]
    if len(node) < 2 or not _may_be_frame(node) or not shape_of(tuple(node)).has_text:
        return None
    columns = [dict(enumerate(each)) if type(each) is list else each for each in node.values()]
    is_frame = all(each.keys() == columns[0].keys() for each in columns) and all(
        str(index).isdigit() and type(value) is not dict for index, value in columns[0].items()
    )
    if not is_frame:
        return None
    return [{name: column[index] for name, column in zip(node, columns, strict=True)} for index in columns[0]]


def _lists_at_any_depth(node: Record, depth: int = 0) -> Iterator[list[Any]]:
    for path, elements in lists_in(node):
        if elements and NOT_POSTS.isdisjoint(words_of(path)) and depth < MAX_DEPTH:
            yield elements
            for each in elements:
                if type(each) is dict and not shape_of(tuple(each)).has_body:
                    yield from _lists_at_any_depth(each, depth + 1)


def _is_attached(words: Collection[str], elements: list[Any]) -> bool:
    """Whether a list is a part of the object that has it: its links, or its one picture with a caption."""
    if not NOT_POSTS.isdisjoint(words) or "caption" in words:
        return True
    return not _MEDIA.isdisjoint(words) and len(elements) == 1


def _channel_of(node: Record) -> str | None:
    labels = (dig(node, key, "id") for key in ("channel", "chat"))
    own = (node.get(key) for key in ("id", "channel_id", "chat_id", "channel", "chat", "name", "title"))
    return next((label[:100] for value in (*labels, *own) if (label := identifier(value))), None)
