"""The latest posts: their ids, for spotting repeats and deletions, and the text of the very latest."""

from collections import deque

import orjson

from hubbub.stories._post_ids import PostIds
from hubbub.stories._window import Window
from hubbub_schemas.extraction import Extraction
from hubbub_schemas.posts import Post

MOST_POSTS = 100_000
MOST_TEXTS = 10_000
MOST_TOMBSTONES = 100_000


class RecentPosts:
    """Keeps in step with the compiled window, which knows a post by its serial number."""

    def __init__(self, window: Window) -> None:
        self.window = window
        self.ids = PostIds(MOST_POSTS, [], 0)
        self._texts: list[bytes] = []  # the place of a post is its serial modulo the cap
        self.tombstones: set[str] = set()
        self._buried: deque[str] = deque()

    def append(self, post_id: str, text: bytes) -> int:
        """Call once the window has the post. Returns its serial."""
        serial = self.ids.append(post_id)
        if serial < MOST_TEXTS:
            self._texts.append(text)
        else:
            self._texts[serial % MOST_TEXTS] = text
        if serial >= MOST_POSTS:
            self.window.drop_oldest()
        return serial

    def text_of(self, serial: int) -> bytes:
        """What `pack` made of the post; empty once it is old or erased."""
        return self._texts[serial % MOST_TEXTS] if serial >= self.window.end - MOST_TEXTS else b""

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
        texts = b"".join([text or b"\n" for text in self._texts])
        return [orjson.dumps([self.ids.ring, list(self._buried)]), texts]

    def restore(self, ids: bytes, texts: bytes) -> None:
        ring, buried = orjson.loads(ids)
        self.ids = PostIds(MOST_POSTS, ring, self.window.end)
        self._texts = [line and line + b"\n" for line in texts.split(b"\n")[:-1]]
        self._buried, self.tombstones = deque(buried), set(buried)
        if len(self.window) != len(ring) or len(self._texts) != min(self.window.end, MOST_TEXTS):
            raise ValueError("the recent posts and their texts differ in number")


def pack(post: Post, extraction: Extraction) -> bytes:
    """One line of JSON. As bytes a post takes a third of the memory, and is ready for the next checkpoint."""
    # Adding to it also makes a copy without the 4 KB of room that orjson leaves.
    return orjson.dumps((post.__dict__, extraction[:]), default=vars) + b"\n"


def unpack(text: bytes | str) -> tuple[Post, Extraction]:
    post, found = orjson.loads(text)
    return Post.model_validate(post), Extraction(*found)
