"""What the recent posts refer to, and what else they are known by. Plain posts have no entry."""

from collections import OrderedDict
from collections.abc import Mapping
from typing import Any, NamedTuple

import orjson

from hubbub.text.links import key_of_link
from hubbub_schemas.posts import Post

# A name is one of these, followed by an id. Withdrawals and edits find their posts by name.
POST, AUTHOR, REPOST_OF, QUOTE_OF = "p", "a", "r", "q"


class Entry(NamedTuple):
    names: list[str]
    links: list[str]  # Their keys.
    noindex: bool


def other_author(author_number: str | None, repost_of: str | None) -> str | None:
    """Whose withdrawal also takes a post. On Bluesky, the id of a repost's original names its author."""
    return author_number or (repost_of.split("/")[2] if repost_of and repost_of.startswith("at://") else None)


def authors_of(post: Mapping[str, Any]) -> list[str]:
    """The withdrawal of any of these takes the post with these fields."""
    other = other_author(post.get("author_number"), post.get("repost_of"))
    return [author for author in (post.get("author"), other) if author]


def other_names(post: Post) -> list[str]:
    """All but its own id and author, by which the window finds it."""
    pairs = (
        (AUTHOR, other_author(post.author_number, post.repost_of)),
        (REPOST_OF, post.repost_of),
        (QUOTE_OF, post.quoted_text and post.quote_of),
        *((POST, other) for other in dict.fromkeys(post.other_ids or ())),
    )
    return [kind + id_ for kind, id_ in pairs if id_]


class References:
    def __init__(self, cap: int) -> None:
        self._cap = cap
        self.of: OrderedDict[int, Entry] = OrderedDict()  # By serial.
        self._serials: dict[str, list[int]] = {}

    def add(self, serial: int, post: Post) -> None:
        links = [key for key in dict.fromkeys(map(key_of_link, post.links or ())) if key]
        self._add(serial, Entry(other_names(post), links, post.noindex))
        while (oldest := next(iter(self.of))) <= serial - self._cap:
            self.remove(oldest)

    def _add(self, serial: int, entry: Entry) -> None:
        self.of[serial] = entry
        for name in entry.names:
            self._serials.setdefault(name, []).append(serial)

    def remove(self, serial: int) -> None:
        if entry := self.of.pop(serial, None):
            for name in entry.names:
                self._serials[name].remove(serial)
                if not self._serials[name]:
                    del self._serials[name]

    def named(self, name: str, end: int) -> list[int]:
        """The serials of the posts with that name, among those that are recent while `end` is the next."""
        return [serial for serial in self._serials.get(name, ()) if serial >= end - self._cap]

    def dump(self) -> bytes:
        return orjson.dumps([(serial, *entry) for serial, entry in self.of.items()])

    def restore(self, saved: bytes) -> None:
        for serial, *entry in orjson.loads(saved):
            self._add(serial, Entry(*entry))
