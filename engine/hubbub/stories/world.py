"""The tables of one stream, which the detector's parts share."""

import math
from dataclasses import dataclass
from datetime import UTC, datetime

from hubbub.graphs.dyndens.tracker import Tracker
from hubbub.stories import rules
from hubbub.stories._counts import Counts
from hubbub.stories._profiles import Profiles
from hubbub.stories._weights import WEIGHT_UNIT, Weights
from hubbub.stories._window import Window
from hubbub.stories.clock import Clock
from hubbub.stories.facets import Facets
from hubbub.stories.recent import RecentPosts
from hubbub.stories.story import LiveStory
from hubbub_schemas.settings import DetectionSettings


@dataclass(slots=True)
class Traffic:
    """The whole stream's recent posts and the stream time they took, both decaying by the pace clock."""

    posts: float = 0.0
    weight: float = 0.0
    presence: float = 0.0
    candour: float = 0.0
    seconds: float = 0.0
    time: float = 0.0
    pace: float = 0.0

    def follow(self, clock: Clock) -> None:
        kept = math.exp((self.pace - clock.pace) / rules.RANK_LIFE)
        # Until the clock has settled it may jump, and its slowed clocks stand still.
        passed = clock.now - self.time if clock.pace else 0.0
        self.posts *= kept
        self.weight *= kept
        self.presence *= kept
        self.candour *= kept
        self.seconds = (self.seconds + passed) * kept
        self.time, self.pace = clock.now, clock.pace

    def hourly(self, count: float) -> float:
        """A decayed count as a rate. In its first minute a stream has no rate to speak of."""
        return count * 3_600 / max(60.0, self.seconds)


class World:
    def __init__(self, settings: DetectionSettings) -> None:
        self.settings = settings
        self.clock = Clock()
        self.traffic = Traffic()
        self.counts = Counts(settings.memory, settings.memory * rules.SLOW_LIVES)
        self.weights = Weights(self.counts, settings.measure)
        self.window = Window(self.counts, self.weights)
        self.recent = RecentPosts(self.window)
        self.profiles = Profiles(self.counts, self.window)
        self.tracker = new_tracker(settings)
        self.facets = Facets()
        self.stories: dict[int, LiveStory] = {}


def new_tracker(settings: DetectionSettings) -> Tracker:
    return Tracker(
        settings.threshold,
        settings.max_size,
        settings.density,
        scale=WEIGHT_UNIT,
        max_sets=settings.max_subgraphs,
    )


def as_datetime(seconds: float) -> datetime:
    return datetime.fromtimestamp(seconds, UTC)
