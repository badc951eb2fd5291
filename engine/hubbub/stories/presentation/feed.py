"""What the detector has for readers: the feed's events, and the stories that have changed."""

from bisect import bisect_right
from collections import deque
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from pydantic import TypeAdapter

from hubbub.stories.admission._clock import Clock
from hubbub.stories.cooccurrence.graph import EntityGraph
from hubbub.stories.presentation.changes import ChangeLog
from hubbub.stories.presentation.titles import TitleChooser
from hubbub.stories.presentation.views import StoryViews, search_terms
from hubbub.stories.ranking.rating import Rater, Rating
from hubbub.stories.tracking.shown_posts import ShownPosts
from hubbub.stories.tracking.story import LiveStory, as_datetime
from hubbub_schemas.feed import (
    FeedEvent,
    StoryEnded,
    StoryMerged,
    StoryStarted,
    StoryUpdated,
    ThresholdChanged,
)
from hubbub_schemas.stories import Milestone, RankedStory, Story, StoryDetail

MAX_ENDED = 200
# A story gets an update once one of these waits, in seconds, has passed since its last event, and its posts
# have grown by the factor that goes with that wait.
# One that is not credible, such as a campaign, gets an update only after the longest wait.
UPDATE_WAITS = 10.0, 60.0, 600.0, 3_600.0
UPDATE_GROWTHS = 2.0, 1.5, 1.1, 1.0


@dataclass
class ChangedStories:
    """The stories that changed, ended ones too, and the survivor of each one that merged."""

    stories: list[StoryDetail] = field(default_factory=list)
    merged: dict[str, str] = field(default_factory=dict)


@dataclass
class _Saved:
    seq: int
    unannounced: list[int]
    ended: list[RankedStory]


_SAVED = TypeAdapter(_Saved)


class Feed:
    def __init__(
        self,
        stream: str,
        clock: Clock,
        graph: EntityGraph,
        stories: dict[int, LiveStory],
        rater: Rater,
        titles: TitleChooser,
        views: StoryViews,
        changes: ChangeLog,
    ) -> None:
        self.stream, self._clock, self._graph, self._changes = stream, clock, graph, changes
        self._stories, self._rater, self._titles, self._views = stories, rater, titles, views
        self.seq = 0
        self.shown = ShownPosts(stories)
        self.last_ended: deque[RankedStory] = deque(maxlen=MAX_ENDED)
        self.keeps_closed_stories = False
        # The stories that changed since `take_changed_stories`, earliest first.
        self.changed: dict[int, None] = {}
        self._unannounced: set[int] = set()  # The stories whose posts changed since their last event.
        self._events: list[FeedEvent] = []
        self._closed = ChangedStories()

    def started(self, story: LiveStory, parent: LiveStory | None) -> None:
        self._titles.begin(story)
        self.posts_changed(story.number)
        split_from = parent.id if parent else None
        self._events.append(
            StoryStarted(**self._header(), story=self._announce(story), split_from=split_from)
        )

    def assigned(self, post_id: str, story_id: str | None) -> None:
        self._changes.assign(post_id, story_id)

    def posts_changed(self, story: int) -> None:
        self._views.mark_stale(story)
        self.changed[story] = None
        self._unannounced.add(story)
        self.shown.changed.add(story)

    def texts_changed(self, story: int) -> None:
        """Discards the story's view, which is cached by post ids and so would not notice an edit."""
        self._views.discard(story)
        self.posts_changed(story)

    def updated(self, story: LiveStory) -> None:
        self._events.append(StoryUpdated(**self._header(), story=self._announce(story)))

    def merged(self, story: LiveStory, into: LiveStory) -> None:
        last = self._show(story, self._last_rating(story))
        self._events.append(StoryMerged(**self._header(), story=last, into=into.id))
        self._changes.merge(story.id, into.id)
        if self.keeps_closed_stories:
            self._closed.merged[story.id] = into.id
        self._forget(story)

    def ended(self, story: LiveStory) -> None:
        rating = self._last_rating(story)
        last = self._show(story, rating)
        self._events.append(StoryEnded(**self._header(), story=last))
        if self.keeps_closed_stories:
            self._closed.stories.append(self._views.detail(story, rating))
        self.last_ended.appendleft(_ranked(last))
        self._forget(story)

    def threshold_changed(self) -> None:
        dyndens = self._graph.dyndens
        self._events.append(
            ThresholdChanged(**self._header(), value=dyndens.threshold, reason=dyndens.reason)
        )

    def headline_of(self, story: LiveStory) -> str:
        return self._views.current(story).headline

    def review_titles(self) -> None:
        for story in self._stories.values():
            if self._titles.is_due(story) and self._rater.is_credible(story):
                self._titles.review(story)
                self._views.mark_stale(story.number)
                self.shown.changed.add(story.number)
                self.changed[story.number] = None

    def send_due_updates(self) -> None:
        for story in [self._stories[number] for number in sorted(self._unannounced)]:
            waits_passed = bisect_right(UPDATE_WAITS, self._clock.now - story.announced_at)
            if not waits_passed or story.posts < story.announced_posts * UPDATE_GROWTHS[waits_passed - 1]:
                continue
            if waits_passed == len(UPDATE_WAITS) or self._rater.is_credible(story):
                self.updated(story)

    def send_updates_now(self, stories: list[int]) -> None:
        for number in stories:
            if number in self._unannounced:
                self.updated(self._stories[number])

    def take_events(self) -> list[FeedEvent]:
        events, self._events = self._events, []
        return events

    def take_changed_stories(self, among: Container[str] | None) -> ChangedStories:
        changes, self._closed = self._closed, ChangedStories()
        for story in [self._stories[number] for number in sorted(self.changed)]:
            if among is None or story.id in among:
                changes.stories.append(self._views.detail(story, self._rater.rate(story)))
                del self.changed[story.number]
        return changes

    def rewind(self, seq: int, unpublished: Sequence[FeedEvent], ended: list[StoryDetail]) -> None:
        """Forgets the `unpublished` events, and goes on from a feed that has ended other stories."""
        self.seq, self._closed = seq, ChangedStories()
        forgotten = {event.story.id for event in unpublished if isinstance(event, StoryEnded)}
        self.last_ended = deque((line for line in self.last_ended if line.id not in forgotten), MAX_ENDED)
        self.last_ended.extendleft(map(_ranked, ended))

    def close_published(self, story: StoryDetail, into: LiveStory | None) -> None:
        """Ends or merges a story that readers know and the detector does not have."""
        last = Story(**dict(story) | {"state": "ended"})
        if into:
            self._events.append(StoryMerged(**self._header(), story=last, into=into.id))
            self._closed.merged[story.id] = into.id
            self.changed[into.number] = None
        else:
            self._events.append(StoryEnded(**self._header(), story=last))
            timeline = [*story.timeline, Milestone(time=self._events[-1].time, type="ended")]
            self._closed.stories.append(story.model_copy(update={"state": "ended", "timeline": timeline}))
            self.last_ended.appendleft(_ranked(last))

    def _header(self) -> dict[str, Any]:
        self.seq += 1
        return {"seq": self.seq, "time": as_datetime(self._clock.now), "stream": self.stream}

    def _announce(self, story: LiveStory) -> Story:
        story.announced_at, story.announced_posts = self._clock.now, story.posts
        self._unannounced.discard(story.number)
        self.changed[story.number] = None
        return self._show(story, self._rater.rate(story))

    def _show(self, story: LiveStory, rating: Rating) -> Story:
        """The story for an event. The changes log gets it too, with its details."""
        shown = self._views.story(story, rating)
        if self._changes.is_on:
            self._changes.add_story(self._views.with_details(story, shown))
        return shown

    def _last_rating(self, story: LiveStory) -> Rating:
        rating = self._rater.rate(story)
        is_listed = self._rater.is_credible(story) and not rating.hidden
        return rating._replace(state="ended", listed=is_listed, pinned=False)

    def _forget(self, story: LiveStory) -> None:
        self._views.discard(story.number)
        self._rater.forget(story.number)
        self.shown.forget(story.number)
        self.changed.pop(story.number, None)
        self._unannounced.discard(story.number)

    def dump(self) -> dict[str, bytes]:
        return {"state": _SAVED.dump_json(_Saved(self.seq, sorted(self._unannounced), [*self.last_ended]))}

    def restore(self, sections: Mapping[str, bytes]) -> None:
        """Call once the stories are restored."""
        saved = _SAVED.validate_json(sections["state"])
        self.seq, self._unannounced = saved.seq, set(saved.unannounced)
        self.last_ended.extend(saved.ended)
        if not self._unannounced <= self._stories.keys():
            raise ValueError("the feed waits to announce an unknown story")
        # A checkpoint does not say which changes had been taken, so every story counts as changed.
        self.changed = dict.fromkeys(self._stories)
        self.shown.changed.update(self._stories)


def _ranked(story: Story) -> RankedStory:
    """For an ended story. Its terms leave out its title, which would otherwise outlast a deleted post."""
    return RankedStory(**dict(story), terms=search_terms(story.headline, story.entities))
