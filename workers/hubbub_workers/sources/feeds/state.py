"""What is kept of one feed from poll to poll, and across restarts."""

from contextlib import suppress
from datetime import datetime
from hashlib import blake2b
from typing import Self

from pydantic import BaseModel, ValidationError

from hubbub_schemas.posts import Post

# Items that have left a feed are remembered too, since caches and front pages bring some back.
REMEMBERED_PAST_ITEMS = 300


class FeedState(BaseModel):
    conditions: dict[str, str] = {}
    not_before: float = 0
    """The server asked for no request before this time."""
    listed: list[str] = []
    """The feeds that it names, if it is a list."""
    sent: dict[str, tuple[str, str]] = {}
    """By post id, digests of its words and of its link. Those last seen longest ago come first."""

    @classmethod
    def load(cls, saved: str | None) -> Self:
        with suppress(ValidationError):
            return cls.model_validate_json(saved or "{}")
        return cls()

    def take_changes(self, posts: list[Post], now: datetime, max_age: float) -> tuple[list[Post], int]:
        """The posts that are new or edited, which then count as sent, and how many were too old."""
        changed, too_old = [], 0
        known = set(self.sent.values())
        # If a feed has an item twice, only the first counts. Otherwise each would seem an edit of the other.
        for post in {post.id: post for post in reversed(posts)}.values():
            digests = _digests(post)
            if earlier := self.sent.pop(post.id, None):
                if earlier[0] != digests[0]:
                    post.edited_at = now
                    changed.append(post)
            elif post.time and (now - post.time).total_seconds() > max_age:
                too_old += 1
                continue
            # Some feeds give the same item another guid each time.
            elif digests not in known:
                changed.append(post)
            self.sent[post.id] = digests
            known.add(digests)
            # A time in the future comes from a wrong time zone.
            post.time = min(post.time or now, now)
        self.sent = dict(list(self.sent.items())[-len(posts) - REMEMBERED_PAST_ITEMS :])
        return changed, too_old


def _digests(post: Post) -> tuple[str, str]:
    words = f"{post.text}\n{post.links[0].description if post.links else ''}"
    return _digest(words), _digest(post.url or str(post.time))


def _digest(text: str) -> str:
    return blake2b(text.encode(), digest_size=6).hexdigest()
