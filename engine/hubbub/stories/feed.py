"""What the detector has to tell: the feed's events, and which stories changed."""

from collections import deque
from collections.abc import Container, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from hubbub.stories import ranking
from hubbub.stories.portraits import Portraits, search_terms
from hubbub.stories.story import LiveStory
from hubbub.stories.world import World, as_datetime
from hubbub_schemas.feed import (
    FeedEvent,
    StoryEnded,
    StoryMerged,
    StoryStarted,
    StoryUpdated,
    ThresholdChanged,
)
from hubbub_schemas.stories import Milestone, RankedStory, Story, StoryDetail

MOST_ENDED = 200
# A story is told again after this long, if it has grown by this factor. Campaigns wait for the last step.
THROTTLE = ((10.0, 2.0), (60.0, 1.5), (600.0, 1.1), (3_600.0, 1.0))


@dataclass
class Changes:
    """The stories that changed, ended ones too, and the survivor of each one that merged."""

    stories: list[StoryDetail] = field(default_factory=list)
    merged: dict[str, str] = field(default_factory=dict)


class Feed:
    def __init__(self, world: World, portraits: Portraits, stream: str) -> None:
        self._world, self._portraits, self.stream = world, portraits, stream
        self.seq = 0
        self.ended: deque[RankedStory] = deque(maxlen=MOST_ENDED)
        self.untold: set[int] = set()
        self.keeps_changes = False
        self._events: list[FeedEvent] = []
        self.changed: dict[int, None] = {}  # since they were last taken, the earliest first
        self._changes = Changes()

    def redraw(self, story: int) -> None:
        """Its samples changed in place."""
        self._portraits.discard(story)
        self.changed[story] = None

    def redraw_touched(self) -> None:
        """Their last portraits may name entities whose numbers are free again."""
        self._portraits.discard_doubted()

    def touch(self, story: int) -> None:
        """The story changed in a way that the feed should tell, in time."""
        self._portraits.doubt(story)
        self.changed[story] = None
        self.untold.add(story)

    def started(self, story: LiveStory, parent: LiveStory | None = None) -> None:
        split_from = parent.id if parent else None
        self._events.append(StoryStarted(**self._heading(), story=self._tell(story), split_from=split_from))

    def updated(self, story: LiveStory) -> None:
        self._events.append(StoryUpdated(**self._heading(), story=self._tell(story)))

    def update_if_due(self, story: LiveStory) -> None:
        waited = self._world.clock.now - story.told_at
        for wait, growth in THROTTLE:
            if waited >= wait and story.posts >= story.told_posts * growth:
                if waited >= THROTTLE[-1][0] or ranking.is_credible(self._world, story):
                    self.updated(story)
                return

    def merged(self, story: LiveStory, into: LiveStory) -> None:
        last = self._portraits.story(story, self._last_rating(story))
        self._events.append(StoryMerged(**self._heading(), story=last, into=into.id))
        if self.keeps_changes:
            self._changes.merged[story.id] = into.id
        self._drop(story)

    def end(self, story: LiveStory) -> None:
        rating = self._last_rating(story)
        self._events.append(StoryEnded(**self._heading(), story=self._portraits.story(story, rating)))
        if self.keeps_changes:
            self._changes.stories.append(self._portraits.detail(story, rating))
        self.ended.appendleft(RankedStory(**rating._asdict(), terms=self._portraits.of(story).terms))
        self._drop(story)

    def threshold_changed(self, reason: Literal["operator", "auto", "overload", "recovered"]) -> None:
        value = self._world.tracker.threshold
        self._events.append(ThresholdChanged(**self._heading(), value=value, reason=reason))

    def rewind(self, seq: int, unpublished: Sequence[FeedEvent], ended: list[StoryDetail]) -> None:
        """Forgets the `unpublished` events, and goes on from a feed that has ended other stories."""
        self.seq, self._changes = seq, Changes()
        forgotten = {event.story.id for event in unpublished if isinstance(event, StoryEnded)}
        self.ended = deque((line for line in self.ended if line.id not in forgotten), MOST_ENDED)
        self.ended.extendleft(map(_ranked, ended))

    def close_published(self, story: StoryDetail, into: LiveStory | None) -> None:
        """Ends or merges a story that readers know and the detector does not have."""
        last = Story(**dict(story) | {"state": "ended"})
        if into:
            self._events.append(StoryMerged(**self._heading(), story=last, into=into.id))
            self._changes.merged[story.id] = into.id
            self.changed[into.number] = None
        else:
            self._events.append(StoryEnded(**self._heading(), story=last))
            timeline = [*story.timeline, Milestone(time=self._events[-1].time, type="ended")]
            self._changes.stories.append(story.model_copy(update={"state": "ended", "timeline": timeline}))
            self.ended.appendleft(_ranked(last))

    def take_events(self) -> list[FeedEvent]:
        events, self._events = self._events, []
        return events

    def take_changes(self, among: Container[str] | None) -> Changes:
        changes, self._changes = self._changes, Changes()
        for story in [self._world.stories[number] for number in sorted(self.changed)]:
            if among is None or story.id in among:
                changes.stories.append(self._portraits.detail(story, ranking.rate(self._world, story)))
                del self.changed[story.number]
        return changes

    def _heading(self) -> dict[str, Any]:
        self.seq += 1
        return {"seq": self.seq, "time": as_datetime(self._world.clock.now), "stream": self.stream}

    def _tell(self, story: LiveStory) -> Story:
        story.told_at, story.told_posts = self._world.clock.now, story.posts
        self.untold.discard(story.number)
        self.changed[story.number] = None
        return self._portraits.story(story, ranking.rate(self._world, story))

    def _last_rating(self, story: LiveStory) -> ranking.Rating:
        listed = ranking.is_credible(self._world, story)
        return ranking.rate(self._world, story)._replace(state="ended", listed=listed)

    def _drop(self, story: LiveStory) -> None:
        self._portraits.discard(story.number)
        self.changed.pop(story.number, None)
        self.untold.discard(story.number)


def _ranked(story: Story) -> RankedStory:
    return RankedStory(**dict(story), terms=search_terms(story.headline, story.entities))
