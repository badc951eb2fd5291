"""The latest posts: their ids, for spotting repeats and deletions, and the text of the very latest."""

from collections import deque

import orjson

from hubbub.stories._window import Window
from hubbub_schemas.extraction import Extraction, FoundEntity
from hubbub_schemas.posts import Post

MOST_POSTS = 100_000
MOST_TEXTS = 10_000
MOST_TOMBSTONES = 100_000

_post_to_json = Post.__pydantic_serializer__.to_json


class RecentPosts:
    """Keeps in step with the compiled window, which knows a post by its serial number."""

    def __init__(self, window: Window) -> None:
        self.window = window
        self.serials: dict[str, int] = {}
        # Lists, since a deque is slow to index. The place of a post is its serial modulo the cap.
        self._ids: list[str] = []
        # A post is packed only when it is wanted or saved, which most never are.
        self._texts: list[bytes | tuple[Post, Extraction]] = []
        self.tombstones: set[str] = set()
        self._buried: deque[str] = deque()

    def append(self, post_id: str, text: bytes | tuple[Post, Extraction]) -> int:
        """Call once the window has the post. Returns its serial."""
        serial = self.window.end - 1
        if serial < MOST_POSTS:
            self._ids.append(post_id)
        else:
            del self.serials[self._ids[serial % MOST_POSTS]]
            self._ids[serial % MOST_POSTS] = post_id
            self.window.drop_oldest()
        if serial < MOST_TEXTS:
            self._texts.append(text)
        else:
            self._texts[serial % MOST_TEXTS] = text
        self.serials[post_id] = serial
        return serial

    def id_of(self, serial: int) -> str:
        return self._ids[serial % MOST_POSTS]

    def text_of(self, serial: int) -> bytes:
        """What `pack` made of the post; empty once it is old or erased."""
        return self._packed(serial % MOST_TEXTS) if serial >= self.window.end - MOST_TEXTS else b""

    def _packed(self, place: int) -> bytes:
        text = self._texts[place]
        if not isinstance(text, bytes):
            text = self._texts[place] = pack(*text)
        return text

    def erase_text(self, serial: int) -> None:
        if self.text_of(serial):
            self._texts[serial % MOST_TEXTS] = b""

    def bury(self, post_id: str) -> None:
        if post_id not in self.tombstones:
            self.tombstones.add(post_id)
            self._buried.append(post_id)
        if len(self._buried) > MOST_TOMBSTONES:
            self.tombstones.remove(self._buried.popleft())

    def dump(self) -> list[bytes]:
        texts = b"\n".join([*map(self._packed, range(len(self._texts))), b""])
        return [orjson.dumps([self._ids, list(self._buried)]), texts]

    def restore(self, ids: bytes, texts: bytes) -> None:
        self._ids, buried = orjson.loads(ids)
        self._texts = [*texts.split(b"\n")[:-1]]
        self._buried, self.tombstones = deque(buried), set(buried)
        end = self.window.end
        self.serials = {self.id_of(serial): serial for serial in range(self.window.start, end)}
        if len(self.serials) != min(end, MOST_POSTS) or len(self._texts) != min(end, MOST_TEXTS):
            raise ValueError("the recent posts and their ids differ in number")


def pack(post: Post, extraction: Extraction) -> bytes:
    """One line. As bytes a post takes a fifth of the memory, and is ready for the next checkpoint."""
    return orjson.dumps(extraction, default=tuple) + b"\t" + _post_to_json(post, exclude_none=True)


def unpack(text: str) -> tuple[Post, Extraction]:
    found, post = text.split("\t")
    entities, *signals = orjson.loads(found)
    return Post.model_validate_json(post), Extraction(tuple(map(FoundEntity._make, entities)), *signals)
