"""The detector of one stream."""

import struct
from collections.abc import Iterable
from typing import Self

import numpy as np

from hubbub.stories import diagnosis, ranking, rules
from hubbub.stories._window import author_number
from hubbub.stories.checkpoint import container, tables
from hubbub.stories.feed import Feed
from hubbub.stories.lifecycle import Lifecycle, OnTag
from hubbub.stories.pipeline import Pipeline
from hubbub.stories.portraits import Portraits
from hubbub.stories.story import LiveStory
from hubbub.stories.world import World, as_datetime, new_tracker
from hubbub.text import keys_of
from hubbub_schemas.controls import AutoBounds, Blocklist, Threshold, ThresholdChange
from hubbub_schemas.errors import InputError
from hubbub_schemas.extraction import Extraction
from hubbub_schemas.feed import FeedEvent
from hubbub_schemas.posts import DEFAULT_STREAM, Post
from hubbub_schemas.settings import DetectionSettings
from hubbub_schemas.state import DetectorStatus
from hubbub_schemas.stories import StoryDetail


class Detector:
    """Finds the stories of one stream.

    It is a fold: the same calls that change it give the same events, however the posts are batched, whatever
    is read in between, and across `dump` and `load`. `on_tag(post id, story id or None)` is called whenever a
    post is put in a story or taken out of one, except by a merge.
    """

    def __init__(
        self, settings: DetectionSettings, stream: str = DEFAULT_STREAM, *, on_tag: OnTag | None = None
    ) -> None:
        self._world = World(settings)
        self._portraits = Portraits(self._world)
        self._feed = Feed(self._world, self._portraits, stream)
        self._lifecycle = Lifecycle(self._world, self._portraits, self._feed, on_tag)
        self._pipeline = Pipeline(self._world, self._lifecycle, self._feed)
        self._blocklist = Blocklist()
        self._loaded_rules_version = rules.RULES_VERSION
        # Kept between readings. Every method that changes the detector clears it.
        self._ranked: list[tuple[LiveStory, ranking.Rating]] | None = None

    @property
    def time(self) -> float | None:
        """Stream time in seconds since 1970, or None before the first post."""
        return self._world.clock.time

    @property
    def seq(self) -> int:
        """That of the latest event."""
        return self._feed.seq

    def add_posts(self, items: Iterable[tuple[Post, Extraction, float]]) -> None:
        """Each item is a post with an id, its entities, and when it was received in seconds since 1970."""
        self._ranked = None
        receive = self._pipeline.receive
        for post, extraction, received in items:
            receive(post, extraction, received)

    def tick(self, elapsed: float, now: float) -> None:
        """Lets `elapsed` seconds pass without a post, but not beyond `now`."""
        self._ranked = None
        if self.time is not None:
            self._world.clock.idle(elapsed, now)
            self._pipeline.pass_time()

    def delete_post(self, post_id: str) -> None:
        """The post is shown no more, and counts no more if it is recent or has yet to come."""
        self._ranked = None
        recent = self._world.recent
        self._pipeline.totals.deletions += post_id not in recent.tombstones
        recent.bury(post_id)
        serials = [recent.ids.find(post_id)] if post_id in recent.ids else []
        self._pipeline.withdraw(serials, lambda sample: sample.id == post_id)

    def set_blocklist(self, blocklist: Blocklist) -> None:
        """Replaces the list. What comes off it counts again from its next post."""
        self._ranked = None
        authors = frozenset(blocklist.authors) - self._pipeline.blocked_authors
        self._blocklist = blocklist.model_copy(deep=True)
        self._pipeline.blocked_authors = frozenset(blocklist.authors)
        if authors:
            numbers = {author_number(author) for author in authors} - {0}
            serials = self._world.window.posts_by(authors)
            self._pipeline.withdraw(serials, lambda sample: sample.author in numbers)
        self._pipeline.block({key for name in blocklist.entities for key in keys_of(name)})

    def set_threshold(self, change: ThresholdChange) -> None:
        self._ranked = None
        tracker = self._world.tracker
        before = tracker.threshold
        if change.auto:
            changes = tracker.set_auto(change.auto.min, change.auto.max)
        else:
            changes = tracker.set_threshold(change.value or before)
        if tracker.threshold == before:  # the mode, or the value to return to, may still have changed
            self._feed.threshold_changed(tracker.reason)
        self._pipeline.follow(changes, before)
        self._lifecycle.settle()

    def configure(self, settings: DetectionSettings) -> None:
        """Goes on under new settings. An operator's threshold stays, unless that setting itself changed."""
        world, old = self._world, self._world.settings
        if settings == old:
            return
        self._ranked = None
        world.configure(settings)
        if any(
            getattr(old, name) != getattr(settings, name) for name in ("density", "max_size", "max_subgraphs")
        ):
            self._rebuild_index()
        if settings.threshold != old.threshold:
            self.set_threshold(ThresholdChange(value=settings.threshold))
        self._pipeline.enforce_caps()
        self._pipeline.sweep()

    def _rebuild_index(self) -> None:
        world, old = self._world, self._world.tracker
        world.tracker = new_tracker(world.settings)
        # Under another cap, a threshold that overload has raised is worth trying to lower at once.
        state = old.dump() | {"since_failure": None}
        world.tracker.restore(state, *np.ascontiguousarray(world.weights.table()[0].T))
        world.facets.trim_shelf(world.settings.max_subgraphs)
        before, after = ({found[:2] for found in tracker.core.sets()} for tracker in (old, world.tracker))
        self._pipeline.follow((sorted(after - before), sorted(before - after)), old.threshold)

    def take_events(self) -> list[FeedEvent]:
        """The events since the last call."""
        return self._feed.take_events()

    def _rank(self) -> list[tuple[LiveStory, ranking.Rating]]:
        if self._ranked is None:
            self._ranked = ranking.rank(self._world)
        return self._ranked

    def top(self, limit: int) -> list[StoryDetail]:
        """The best active stories that are worth listing."""
        lines = [line for line in self._rank() if line[0].active and line[1].listed]
        return [self._portraits.detail(*line) for line in lines[:limit]]

    def details(self) -> list[StoryDetail]:
        """Every active story, best first, and then every fading one."""
        return [self._portraits.detail(*line) for line in self._rank()]

    def status(self) -> DetectorStatus:
        world, totals, tracker = self._world, self._pipeline.totals, self._world.tracker
        active = sum(story.active for story in world.stories.values())
        any_listed = any(story.active and rating.listed for story, rating in self._rank())
        return DetectorStatus(
            time=None if self.time is None else as_datetime(self.time),
            seq=self.seq,
            posts=totals.posts,
            duplicates=totals.duplicates,
            late=totals.late,
            blocked=totals.blocked,
            deletions=totals.deletions,
            edge_updates=totals.edge_updates,
            entities=len(world.counts),
            edges=len(world.weights),
            stories={"active": active, "fading": len(world.stories) - active, "ended": len(self._feed.ended)},
            threshold=Threshold(
                value=tracker.threshold,
                requested=tracker.requested,
                auto=tracker.auto and AutoBounds(min=tracker.auto[0], max=tracker.auto[1]),
                subgraphs=tracker.core.output_count,
            ),
            blocklist=self._blocklist,
            tables=diagnosis.tables(world, self._pipeline, self._feed),
            why_no_stories=None if any_listed else diagnosis.why_no_stories(world, totals),
        )

    def dump(self) -> bytes:
        """The whole state, except events that have not been taken."""
        return container.encode(self._sections())

    def _sections(self) -> dict[str, bytes]:
        world, pipeline = self._world, self._pipeline
        summary = tables.Summary(
            rules_version=rules.RULES_VERSION,
            stream=self._feed.stream,
            settings=world.settings,
            blocklist=self._blocklist,
            threshold=world.tracker.dump(),
            clock=world.clock.dump(),
            traffic=world.traffic.dump(),
            gate=pipeline.gate,
            totals=pipeline.totals,
            schedule=pipeline.schedule,
            seq=self.seq,
            born=self._lifecycle.born,
            untold=sorted(self._feed.untold),
            stories=list(world.stories.values()),
            ended=list(self._feed.ended),
            edge_floor=world.weights.floor,
        )
        return tables.sections_of(summary, world)

    @classmethod
    def load(cls, data: bytes, *, on_tag: OnTag | None = None) -> Self:
        """Raises InputError for damaged bytes, and NewerFormatError for those of a later release."""
        try:
            sections = container.decode(data)
            summary = tables.summary_of(sections)
            detector = cls(summary.settings, summary.stream, on_tag=on_tag)
            tables.fill(detector._world, summary, sections)
        except (ValueError, TypeError, LookupError, OverflowError, struct.error) as error:
            reason = str(error).partition("\n")[0]
            raise InputError(f"The detector's state is damaged ({reason}). Use an earlier one.") from error
        pipeline, feed = detector._pipeline, detector._feed
        pipeline.gate, pipeline.totals, pipeline.schedule = summary.gate, summary.totals, summary.schedule
        pipeline.blocked_authors = frozenset(summary.blocklist.authors)
        feed.seq, feed.untold = summary.seq, set(summary.untold)
        feed.ended.extend(summary.ended)
        feed.changed = dict.fromkeys(detector._world.stories)  # any may not have been taken
        detector._lifecycle.born, detector._blocklist = summary.born, summary.blocklist
        detector._loaded_rules_version = summary.rules_version
        return detector
