"""The numbered changes from which an archive is built. `hubbub_schemas.changes` describes each kind.

They are plain dictionaries, since there is at least one for every post.
"""

import zlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import orjson
from pydantic import TypeAdapter

from hubbub.stories.presentation.quotes import without_quotes
from hubbub.stories.ranking.order import Rated
from hubbub.stories.ranking.recap import weight_in_list
from hubbub_schemas.changes import LIST_SECONDS, ListEntry
from hubbub_schemas.posts import Post
from hubbub_schemas.stories import StoryDetail

Change: TypeAlias = dict[str, Any]
_RATING_FIELDS = [name for name in ListEntry.model_fields if name not in ("weight", "title_post_id")]


class Batch(NamedTuple):
    origin: str
    series: int
    first: int
    changes: list[Change]


@dataclass
class _State:
    # The number of a change counts within its origin and series. See docs/archive.md.
    origin: str = ""
    series: int = 0
    count: int = 0
    is_complete: bool = True  # False if a post has come or gone while `is_on` was not set.
    listed_interval: float = -1  # The last interval of `LIST_SECONDS` whose list was taken.


_STATE = TypeAdapter(_State)


class ChangeLog:
    """Keeps nothing until `is_on` is set."""

    def __init__(self) -> None:
        self.is_on = False
        self.state = _State()
        self._pending: list[Change] = []

    def begin(self, facts: object, withdrawn: Iterable[str]) -> None:
        """Call before the first post. `facts` make the origin, which tells apart runs that reuse ids."""
        self.state.origin = f"{zlib.crc32(repr(facts).encode()):08x}"
        for post_id in withdrawn:
            self.withdraw(post_id)

    def add_post(self, post: Post) -> None:
        if post.noindex:
            return
        if self.is_on:
            fields = post.__pydantic_serializer__.to_json(post, exclude_defaults=True)
            self._pending.append({"type": "post", "post": orjson.Fragment(fields)})
        else:
            self.state.is_complete = False

    def assign(self, post_id: str, story_id: str | None) -> None:
        if self.is_on:
            self._pending.append({"type": "assigned", "id": post_id, "story": story_id})

    def withdraw(self, post_id: str) -> None:
        if not self.is_on:
            self.state.is_complete = False
        elif self.state.origin:
            self._pending.append({"type": "withdrawn", "id": post_id})

    def withdraw_author(self, author: str) -> None:
        if not self.is_on:
            self.state.is_complete = False
        elif self.state.origin:
            self._pending.append({"type": "author_withdrawn", "author": author})

    def add_story(self, story: StoryDetail) -> None:
        if self.is_on:
            self._pending.append({"type": "story", "story": without_quotes(story)})

    def merge(self, story_id: str, into: str) -> None:
        if self.is_on:
            self._pending.append({"type": "merged", "story": story_id, "into": into})

    def add_list(self, time: float, listed: Iterable[Rated]) -> None:
        if self.is_on:
            entries = [
                {name: getattr(rating, name) for name in _RATING_FIELDS}
                | {"weight": weight_in_list(rating), "title_post_id": story.title and story.title.id}
                for story, rating in listed
            ]
            self._pending.append({"type": "list", "time": time, "stories": entries})

    def begin_list_if_due(self, now: float, next_time: float) -> bool:
        """True once in each interval, when the next post or tick is the first to lie beyond its end."""
        interval = now // LIST_SECONDS
        if interval == self.state.listed_interval or next_time // LIST_SECONDS <= interval:
            return False
        self.state.listed_interval = interval
        return True

    def start_series(self, series: int) -> None:
        """Numbers the changes afresh. Of those not yet taken, only the ones that name no story stay."""
        kept = ("post", "withdrawn", "author_withdrawn")
        self._pending = [change for change in self._pending if change["type"] in kept]
        self.state.series, self.state.count, self.state.is_complete = series, 0, True

    @property
    def has_pending(self) -> bool:
        return bool(self._pending)

    def take(self) -> Batch:
        state, changes, self._pending = self.state, self._pending, []
        state.count += len(changes)
        return Batch(state.origin, state.series, state.count - len(changes) + 1, changes)

    def dump(self) -> dict[str, bytes]:
        return {"state": _STATE.dump_json(self.state)}

    def restore(self, sections: Mapping[str, bytes]) -> None:
        self.state = _STATE.validate_json(sections["state"])
