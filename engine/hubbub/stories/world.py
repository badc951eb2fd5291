"""The tables of one stream, which the detector's parts share."""

from datetime import UTC, datetime

from hubbub.graphs.dyndens.tracker import Tracker
from hubbub.stories import rules
from hubbub.stories._clock import Clock, Traffic
from hubbub.stories._counts import Counts
from hubbub.stories._profiles import Profiles
from hubbub.stories._weights import WEIGHT_UNIT, Weights
from hubbub.stories._window import Window
from hubbub.stories.facets import Facets
from hubbub.stories.recent import RecentPosts
from hubbub.stories.story import LiveStory
from hubbub_schemas.settings import DetectionSettings


class World:
    def __init__(self, settings: DetectionSettings) -> None:
        self.clock = Clock()
        self.traffic = Traffic()
        self.counts = Counts(settings.memory, settings.memory * rules.SLOW_LIVES)
        self.weights = Weights(self.counts)
        self.window = Window(self.counts, self.weights)
        self.recent = RecentPosts(self.window)
        self.profiles = Profiles(self.counts, self.window)
        self.tracker = new_tracker(settings)
        self.facets = Facets()
        self.stories: dict[int, LiveStory] = {}
        self.configure(settings)

    def configure(self, settings: DetectionSettings) -> None:
        self.settings = settings
        self.counts.set_lives(settings.memory, settings.memory * rules.SLOW_LIVES)
        self.weights.configure(
            settings.measure, settings.max_entities, settings.max_pairs, settings.max_edges
        )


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
