"""An index of the recent posts by their references: the other posts and accounts that each is tied to.

A deletion or an edit finds through it the posts that it touches. Plain posts have no entry.
"""

from collections import OrderedDict
from collections.abc import Mapping
from typing import Any, NamedTuple

import orjson

from hubbub.text.links import key_of_link
from hubbub_schemas.posts import Post

# A reference is one of these prefixes followed by an id, as `REPOST_OF + post.repost_of`.
POST, AUTHOR, REPOST_OF, QUOTE_OF = "p", "a", "r", "q"


class Entry(NamedTuple):
    references: list[str]
    link_keys: list[str]
    noindex: bool


def other_author(author_number: str | None, repost_of: str | None) -> str | None:
    """An account, besides its `author`, whose withdrawal deletes a post.

    On Bluesky, the id of a repost's original holds the original's author.
    """
    return author_number or (repost_of.split("/")[2] if repost_of and repost_of.startswith("at://") else None)


def authors_of(post: Mapping[str, Any]) -> list[str]:
    """The accounts whose withdrawal deletes the post that has these fields."""
    other = other_author(post.get("author_number"), post.get("repost_of"))
    return [author for author in (post.get("author"), other) if author]


def other_references(post: Post) -> list[str]:
    """All but its own id and author, which the recent ids and the window already index."""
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
        self._add(serial, Entry(other_references(post), links, post.noindex))
        while (oldest := next(iter(self.of))) <= serial - self._cap:
            self.remove(oldest)

    def _add(self, serial: int, entry: Entry) -> None:
        self.of[serial] = entry
        for reference in entry.references:
            self._serials.setdefault(reference, []).append(serial)

    def remove(self, serial: int) -> None:
        if entry := self.of.pop(serial, None):
            for reference in entry.references:
                self._serials[reference].remove(serial)
                if not self._serials[reference]:
                    del self._serials[reference]

    def serials_with(self, reference: str, end: int) -> list[int]:
        """Only recent posts are given. `end` is the serial of the next post."""
        return [serial for serial in self._serials.get(reference, ()) if serial >= end - self._cap]

    def dump(self) -> bytes:
        return orjson.dumps([(serial, *entry) for serial, entry in self.of.items()])

    def restore(self, saved: bytes) -> None:
        for serial, *entry in orjson.loads(saved):
            self._add(serial, Entry(*entry))
