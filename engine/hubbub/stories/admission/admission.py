"""Decides whether each post counts and at what time, and moves stream time by the posts that do."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import NamedTuple, TypeAlias

from pydantic import TypeAdapter

from hubbub.stories.admission import rules
from hubbub.stories.admission._clock import Clock
from hubbub.stories.admission._traffic import Traffic
from hubbub.stories.admission.recent import RecentPosts
from hubbub.stories.admission.references import authors_of
from hubbub_schemas.extraction import Extraction
from hubbub_schemas.posts import Post
from hubbub_schemas.settings import DetectionSettings

Admitted: TypeAlias = tuple[Post, Extraction, float | None]
"""A new post with the time at which it counts, or with None if only its id is to be kept."""
ApplyEdit: TypeAlias = Callable[[Post, Extraction], bool]
"""Replaces a post's text wherever it may be, and returns whether a story shows that post."""


class HeldPost(NamedTuple):
    post: Post
    extraction: Extraction
    received: float
    time: float  # The post's own time, or that of its receipt if that is earlier.


@dataclass(slots=True)
class Totals:
    posts: int = 0
    duplicates: int = 0
    late: int = 0
    blocked: int = 0
    deletions: int = 0
    withdrawn_authors: int = 0
    without_pairs: int = 0  # Posts with fewer than two entities.


_HELD, _TOTALS = TypeAdapter(list[HeldPost]), TypeAdapter(Totals)


def max_slowness(settings: DetectionSettings) -> float:
    """A fixed `story_idle` caps slowness, or counts would outlast their story and start it again."""
    return math.inf if settings.stretch_idle else settings.story_idle / rules.IDLE_PER_SLOWNESS


class Admission:
    def __init__(
        self, settings: DetectionSettings, clock: Clock, traffic: Traffic, recent: RecentPosts
    ) -> None:
        self.settings, self._clock, self._traffic, self._recent = settings, clock, traffic, recent
        self.totals = Totals()
        self.blocked_authors: frozenset[str] = frozenset()
        # Posts dated far ahead of stream time wait here, until the next posts confirm that time or do not.
        self.held: list[HeldPost] = []

    def admit(
        self, items: Iterable[tuple[Post, Extraction, float]], apply_edit: ApplyEdit
    ) -> Iterator[Admitted]:
        """The caller adds each post to the recent posts before it asks for the next."""
        clock, recent, totals = self._clock, self._recent, self.totals
        for post, extraction, received in items:
            post_id, posted = post.id, post.time
            is_known = post_id in recent.ids or post_id in recent.edited
            if post.edited_at and not self._is_withdrawn(post, received):
                is_known |= self._take_edit(post, extraction, post.edited_at.timestamp(), apply_edit)
            if is_known or (self.held and any(held.post.id == post_id for held in self.held)):
                totals.duplicates += 1
                continue
            totals.posts += 1
            stated = posted.timestamp() if posted else received
            if not posted:
                post = post.model_copy(update={"time": datetime.fromtimestamp(received, UTC)})
            time = stated if stated < received else received
            if self._is_withdrawn(post, received):
                totals.blocked += 1
                yield post, extraction, None
            elif not posted and self._is_reading_history(received):
                yield post, extraction, clock.now
            elif stated > received + rules.MISDATED:
                totals.late += 1
                yield post, extraction, None
            elif time > clock.now + rules.MAX_JUMP * clock.slowness and clock.is_settled:
                # It is copied, since the caller may change the post while it is held.
                self.held.append(HeldPost(post.model_copy(deep=True), extraction, received, time))
                if len(self.held) >= self._posts_to_confirm(self.held[-1]):
                    yield from self._jump()
            else:
                if self.held:
                    yield from self._admit_without_jump()
                clock.observe(time, received)
                yield post, extraction, self._counted_time(time)

    @property
    def has_pending_jump(self) -> bool:
        """Whether the held posts are enough to move the clock, if no more follow."""
        return len(self.held) >= rules.CLOCK_POSTS

    def admit_after_pause(self) -> Iterator[Admitted]:
        """No post has followed the held ones. They count if they are enough, or stream time has caught up."""
        latest = self._clock.now + rules.MAX_JUMP * self._clock.slowness
        if self.has_pending_jump:
            yield from self._jump()
        elif self.held and all(held.time <= latest for held in self.held):
            yield from self._admit_without_jump()

    def admit_at_end(self) -> Iterator[Admitted]:
        return self._jump() if self.has_pending_jump else self._admit_without_jump()

    def _is_reading_history(self, now: float) -> bool:
        """The receipt of an undated post says nothing about the time of a history that it comes into."""
        clock = self._clock
        return clock.time is not None and not clock.is_live and now - clock.last_receipt < rules.HISTORY_PAUSE

    def _take_edit(self, post: Post, extraction: Extraction, time: float, apply_edit: ApplyEdit) -> bool:
        """Returns whether the post is known by an earlier edit, by being held, or by being shown."""
        if time <= self._recent.edited.get(post.id, -1.0):
            return True
        self._recent.note_edit(post.id, time)
        for place, held in enumerate(self.held):
            if held.post.id == post.id:
                edit = post.model_copy(update={"time": held.post.time}, deep=True)
                self.held[place] = held._replace(post=edit, extraction=extraction)
                return True
        return apply_edit(post, extraction)

    def _is_withdrawn(self, post: Post, received: float) -> bool:
        deleted, authors = self._recent.tombstones, self._recent.withdrawn_authors
        if deleted and not deleted.isdisjoint((post.id, post.repost_of, *(post.other_ids or ()))):
            return True
        if authors and any(received < authors.get(each, 0.0) for each in authors_of(vars(post))):
            return True
        return post.author in self.blocked_authors

    def _posts_to_confirm(self, last: HeldPost) -> float:
        is_live = last.received - last.time < rules.LIVE_SECONDS
        if is_live and not self._is_reading_history(last.received):
            return rules.CLOCK_POSTS
        per_second = self._traffic.hourly(self._traffic.posts) / 3_600
        return min(max(per_second * rules.JUMP_CONFIRMATION, rules.CLOCK_POSTS), rules.MAX_HELD)

    def _jump(self) -> Iterator[Admitted]:
        """Enough posts in a row agree, so stream time moves to theirs."""
        posts, self.held = self.held, []
        if (earliest := min(held.time for held in posts)) > self._clock.now:
            self._clock.advance(earliest)
        for held in posts:
            self._clock.observe(held.time, held.received)
            yield self._admit_held(held, held.time)

    def _admit_without_jump(self) -> Iterator[Admitted]:
        """The clock does not follow the held posts. Those that are under a day ahead count as of now."""
        posts, self.held, now = self.held, [], self._clock.now
        for held in posts:
            if held.time > now + rules.MISDATED * self._clock.slowness:
                self.totals.late += 1
                yield held.post, held.extraction, None
            else:
                yield self._admit_held(held, min(held.time, now))

    def _admit_held(self, held: HeldPost, time: float) -> Admitted:
        # The post may have been deleted, or its author blocked, while it was held.
        if self._is_withdrawn(held.post, held.received):
            self.totals.blocked += 1
            return held.post, held.extraction, None
        return held.post, held.extraction, self._counted_time(time)

    def _counted_time(self, time: float) -> float | None:
        now = self._clock.now
        if now - time > rules.LATE_LIVES * self.settings.memory * self._clock.slowness:
            self.totals.late += 1
            return None
        # Until the clock has settled no post is held, so a misdated one counts as of now.
        return now if time > now + rules.MISDATED and not self._clock.is_settled else time

    def dump(self) -> dict[str, bytes]:
        return {"held": _HELD.dump_json(self.held), "totals": _TOTALS.dump_json(self.totals)}

    def restore(self, sections: Mapping[str, bytes]) -> None:
        self.held = _HELD.validate_json(sections["held"])
        self.totals = _TOTALS.validate_json(sections["totals"])
