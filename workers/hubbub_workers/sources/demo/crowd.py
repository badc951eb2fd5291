"""Who writes the demo's posts, and whom they repost and answer."""

import random
from collections import deque

from hubbub_schemas.posts import Post
from hubbub_workers.sources.demo.names import account

_REPOST_SHARE, _REPLY_SHARE = 0.12, 0.1
_RING_SIZE, _RING_SHARE = 5, 0.25
_FOLLOWER_SHARE, _OUTLET_SHARE = 0.4, 0.05


class Crowd:
    """Strangers, who now and then repost or answer a recent post on the same subject."""

    def __init__(self, rng: random.Random, remembered: int = 20) -> None:
        self._rng = rng
        self._recent: deque[Post] = deque(maxlen=remembered)

    def assign_author(self, post: Post) -> None:
        """Gives the post its author, and may turn it into a repost or reply."""
        post.author, chance = account(self._rng), self._rng.random()
        if not self._recent or chance >= _REPOST_SHARE + _REPLY_SHARE:
            self._recent.append(post.model_copy())
        elif chance < _REPOST_SHARE:
            _repost(post, self._rng.choice(self._recent))
        else:
            _reply(post, self._rng.choice(self._recent))


class CrowdWithRing(Crowd):
    """A few accounts among it answer only one another, which the motifs snapshot is there to find."""

    def __init__(self, rng: random.Random) -> None:
        super().__init__(rng)
        self._ring = deque(account(rng) for _ in range(_RING_SIZE))
        self._last: Post | None = None

    def assign_author(self, post: Post) -> None:
        if self._rng.random() >= _RING_SHARE:
            super().assign_author(post)
            return
        self._ring.rotate()
        post.author = self._ring[0]
        if self._last:
            _reply(post, self._last)
        self._last = post.model_copy()


class CrowdWithOutlet(Crowd):
    """Much of it reposts one account."""

    def __init__(self, rng: random.Random, outlet: str) -> None:
        super().__init__(rng)
        self._outlet = outlet
        self._last: Post | None = None

    def assign_author(self, post: Post) -> None:
        chance = self._rng.random()
        if not self._last or chance < _OUTLET_SHARE:
            post.author = self._outlet
            self._last = post.model_copy()
        elif chance < _OUTLET_SHARE + _FOLLOWER_SHARE:
            post.author = account(self._rng)
            _repost(post, self._last)
        else:
            super().assign_author(post)


def _repost(post: Post, earlier: Post) -> None:
    post.text, post.repost_of = earlier.text, earlier.id


def _reply(post: Post, earlier: Post) -> None:
    post.text, post.reply_to = f"@{earlier.author} {post.text}", earlier.id
