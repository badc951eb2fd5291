"""The work that no single post calls for: decay, sweeps, second looks, reviews, feed updates and the caps."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from pydantic import TypeAdapter

from hubbub.stories.admission._clock import Clock
from hubbub.stories.admission._traffic import Traffic
from hubbub.stories.cooccurrence import rules as edge_rules
from hubbub.stories.cooccurrence._counts import Counts
from hubbub.stories.cooccurrence._weights import Weights
from hubbub.stories.cooccurrence._window import Window
from hubbub.stories.cooccurrence.graph import EntityGraph
from hubbub.stories.presentation.feed import UPDATE_WAITS, Feed
from hubbub.stories.ranking.order import Ranker
from hubbub.stories.ranking.rules import REVIEW_EVERY
from hubbub.stories.removal.removal import Removal
from hubbub.stories.tracking import rules as story_rules
from hubbub.stories.tracking.births import Births
from hubbub.stories.tracking.lifecycle import Lifecycle
from hubbub_schemas.settings import DetectionSettings


@dataclass(slots=True)
class Schedule:
    # The next sweep is due when the first of these three is reached.
    sweep_memory_time: float = 0.0
    sweep_time: float = 0.0
    sweep_serial: int = 0
    sweeps: int = 0
    second_look_serial: int = 0  # The first post that has not had its second look.
    updates_sent_at: float = 0.0
    review_memory_time: float = 0.0  # When the first places and the titles are next reviewed.


_SCHEDULE = TypeAdapter(Schedule)


@dataclass
class Maintenance:
    settings: DetectionSettings
    _clock: Clock
    _traffic: Traffic
    _counts: Counts
    _weights: Weights
    _window: Window
    _graph: EntityGraph
    _lifecycle: Lifecycle
    _births: Births
    _ranker: Ranker
    _feed: Feed
    _removal: Removal
    _schedule: Schedule = field(default_factory=Schedule)

    def do_what_is_due(self) -> None:
        clock, schedule = self._clock, self._schedule
        self._counts.advance(clock.memory_time)
        # The remaining checks run at most once in a second of stream time.
        if -1 < clock.now - self._traffic.time < 1 and self._window.end < schedule.sweep_serial:
            return
        self._traffic.decay(clock)
        if clock.memory_time >= schedule.sweep_memory_time or clock.now >= schedule.sweep_time:
            self.sweep()
        elif self._window.end >= schedule.sweep_serial:
            self.sweep(parts=1 + len(self._weights) // edge_rules.PARTIAL_SWEEP_EDGES)
        if clock.memory_time >= schedule.review_memory_time:
            schedule.review_memory_time = clock.memory_time + REVIEW_EVERY
            self._ranker.note_first_places()
            self._feed.review_titles()
        if clock.now - schedule.updates_sent_at >= UPDATE_WAITS[0]:
            schedule.updates_sent_at = clock.now
            self._feed.send_due_updates()

    def sweep(self, parts: int = 1) -> None:
        """Refreshes the edges, or the next of `parts` shares of them, and reviews the posts and stories."""
        clock, schedule, settings = self._clock, self._schedule, self.settings
        schedule.sweep_memory_time = clock.memory_time + min(edge_rules.SWEEP_EVERY, settings.memory / 20)
        schedule.sweep_time = clock.now + min(edge_rules.MAX_SWEEP_GAP, settings.story_idle / 4)
        schedule.sweep_serial = self._window.end + edge_rules.SWEEP_POSTS
        schedule.sweeps += 1
        self._lifecycle.review_ages()
        self._take_second_looks()
        self._weights.sweep(settings.max_edges, schedule.sweeps, parts)
        self._births.apply(self._graph.update())
        self._births.apply(self._graph.review_threshold())
        self._lifecycle.review_marked()

    def _take_second_looks(self) -> None:
        window, schedule = self._window, self._schedule
        first = max(schedule.second_look_serial, window.start)
        too_recent = window.first_since(first, self._clock.memory_time - story_rules.SECOND_LOOK)
        schedule.second_look_serial = max(too_recent, window.end - story_rules.SECOND_LOOK_POSTS)
        self._lifecycle.take_second_look(range(first, schedule.second_look_serial))

    def enforce_caps(self) -> None:
        """Each table is cut to well below its cap, so that this is seldom needed."""
        settings = self.settings
        self._counts.limit_pairs(settings.max_pairs)
        if len(self._counts) > settings.max_entities:
            self._removal.forget_entities(self._counts.weakest(settings.max_entities * 3 // 4))
        if len(self._weights) > settings.max_edges:
            self._weights.sweep(settings.max_edges * 7 // 8)
            self._births.apply(self._graph.update())

    def dump(self) -> dict[str, bytes]:
        return {"schedule": _SCHEDULE.dump_json(self._schedule)}

    def restore(self, sections: Mapping[str, bytes]) -> None:
        self._schedule = _SCHEDULE.validate_json(sections["schedule"])
