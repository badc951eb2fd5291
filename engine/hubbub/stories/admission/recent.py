"""The latest posts: their ids, for spotting repeats and deletions, and the text of the very latest.

Posts are numbered from 0 as they are admitted, and every table knows a post by that serial number.
"""

from collections import OrderedDict, deque
from collections.abc import Mapping
from operator import itemgetter
from typing import Any, TypeAlias

import orjson

from hubbub.stories.admission._post_ids import PostIds
from hubbub.stories.admission.references import POST, References
from hubbub_schemas.extraction import Extraction
from hubbub_schemas.posts import Post

MAX_POSTS = 100_000
MAX_TEXTS = 10_000
MAX_TOMBSTONES = 100_000
MAX_EDITS, MAX_WITHDRAWN_AUTHORS = 100_000, 10_000

# A post's fields and its extraction, or what `pack` made of them. Most are never read again, so packing
# waits for a checkpoint where it can. Empty bytes stand for a post whose text is not kept.
_Text: TypeAlias = tuple[dict[str, Any], Extraction] | bytes
_list_fields_of, _NO_LISTS = itemgetter("entities", "tags", "links", "media", "other_ids"), (None,) * 5
_NO_EXTRAS: dict[str, Any] = {"__pydantic_extra__": None, "__pydantic_private__": None}


class RecentPosts:
    def __init__(self) -> None:
        self.ids = PostIds(MAX_POSTS, [], 0)
        self._texts: list[_Text] = []  # The index of a post is its serial modulo the cap.
        self.references = References(MAX_POSTS)
        self.tombstones: set[str] = set()
        self._tombstone_order: deque[str] = deque()
        # By id, the time of a post's latest edit. Edits are few, so this outlasts the recent ids.
        self.edited: OrderedDict[str, float] = OrderedDict()
        # By author, when the withdrawal was received. A post received earlier may reach the detector later.
        self.withdrawn_authors: OrderedDict[str, float] = OrderedDict()

    @property
    def first_with_text(self) -> int:
        return self.ids.end - MAX_TEXTS

    def append(self, post: Post, extraction: Extraction | None) -> int:
        """Returns the post's serial. Without an extraction, only its id is kept."""
        fields = post.__dict__
        serial = self.ids.append(fields["id"])
        text: _Text
        if extraction is None:
            text = b""
        elif type(post) is Post and _list_fields_of(fields) == _NO_LISTS:
            text = fields.copy(), extraction
        else:
            # A copy of these fields would share their lists with the caller, who may change them later.
            text = _pack_fields(fields, extraction)
        if serial < MAX_TEXTS:
            self._texts.append(text)
        else:
            self._texts[serial % MAX_TEXTS] = text
        return serial

    def has_text(self, serial: int) -> bool:
        """False once the post is old or erased."""
        return serial >= max(0, self.first_with_text) and bool(self._texts[serial % MAX_TEXTS])

    def read(self, serial: int) -> tuple[Post, Extraction]:
        """Only for a post that `has_text`."""
        text = self._texts[serial % MAX_TEXTS]
        return unpack(text) if isinstance(text, bytes) else (_post_of(text[0]), text[1])

    def serials_with(self, reference: str) -> list[int]:
        return self.references.serials_with(reference, self.ids.end)

    def find(self, post_id: str) -> int:
        """The serial of the post with this id, or with it among its other ids. -1 if there is none."""
        serial = self.ids.find(post_id)
        if serial >= 0 or not self.references.of:
            return serial
        return max(self.serials_with(POST + post_id), default=-1)

    def replace_text(self, serial: int, post: Post, extraction: Extraction) -> None:
        """Only for a post that `has_text`."""
        self._texts[serial % MAX_TEXTS] = pack(post, extraction)

    def erase_text(self, serial: int) -> None:
        if self.has_text(serial):
            self._texts[serial % MAX_TEXTS] = b""

    def note_edit(self, post_id: str, time: float) -> None:
        _remember(self.edited, post_id, time, MAX_EDITS)

    def note_withdrawn_author(self, author: str, received: float) -> None:
        _remember(self.withdrawn_authors, author, received, MAX_WITHDRAWN_AUTHORS)

    def add_tombstone(self, post_id: str) -> None:
        """Remembers a deletion, in case the post comes later or is sent again."""
        if post_id not in self.tombstones:
            self.tombstones.add(post_id)
            self._tombstone_order.append(post_id)
        if len(self._tombstone_order) > MAX_TOMBSTONES:
            self.tombstones.remove(self._tombstone_order.popleft())

    def dump(self) -> dict[str, bytes]:
        packed = [text if isinstance(text, bytes) else _pack_fields(*text) for text in self._texts]
        self._texts = [*packed]  # The next checkpoint then packs only the posts that are new.
        return {
            "end": orjson.dumps(self.ids.end),
            "ids": orjson.dumps([self.ids.ring, list(self._tombstone_order)]),
            "texts": b"".join([text or b"\n" for text in packed]),
            "references": self.references.dump(),
            "times": orjson.dumps([list(self.edited.items()), list(self.withdrawn_authors.items())]),
        }

    def restore(self, sections: Mapping[str, bytes]) -> None:
        ring, deleted = orjson.loads(sections["ids"])
        self.ids = PostIds(MAX_POSTS, ring, orjson.loads(sections["end"]))
        self._texts = [line and line + b"\n" for line in sections["texts"].split(b"\n")[:-1]]
        self._tombstone_order, self.tombstones = deque(deleted), set(deleted)
        self.references.restore(sections["references"])
        self.edited, self.withdrawn_authors = map(OrderedDict, orjson.loads(sections["times"]))
        if len(self._texts) != min(self.ids.end, MAX_TEXTS):
            raise ValueError("the recent posts and their texts differ in number")


def _remember(times: OrderedDict[str, float], key: str, time: float, cap: int) -> None:
    times[key] = time
    times.move_to_end(key)
    if len(times) > cap:
        times.popitem(last=False)


def pack(post: Post, extraction: Extraction) -> bytes:
    """One line of JSON."""
    return _pack_fields(post.__dict__, extraction)


def _pack_fields(fields: dict[str, Any], extraction: Extraction) -> bytes:
    # orjson's result keeps 4 KB of spare memory. Appending the line feed makes a copy without it.
    return orjson.dumps((fields, extraction[:]), default=vars) + b"\n"


def _post_of(fields: dict[str, Any]) -> Post:
    """Rebuilds a post as unpickling does, since its fields were validated before."""
    post = Post.__new__(Post)
    post.__setstate__(_NO_EXTRAS | {"__dict__": fields.copy(), "__pydantic_fields_set__": set(fields)})
    return post


def unpack(text: bytes | str) -> tuple[Post, Extraction]:
    post, found = orjson.loads(text)
    return Post.model_validate(post), Extraction(*found)
