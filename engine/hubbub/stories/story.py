"""What the detector keeps of a story that has not ended."""

from dataclasses import dataclass, field
from functools import cached_property

from hubbub.stories._clock import presence
from hubbub.stories.recent import unpack
from hubbub.stories.shown import Shown, as_shown
from hubbub.stories.tallies import Buzz, Distinct, Histogram
from hubbub_schemas.stories import Milestone

MOST_MILESTONES = 30


@dataclass
class Sample:
    """A post that the story may show."""

    id: str
    author: int
    wording: int
    entities: list[int]
    text: str

    @cached_property
    def shown(self) -> Shown:
        return as_shown(*unpack(self.text))


@dataclass(slots=True)
class LiveStory:
    """Its profile is in `Profiles`, and its dense sets are in `Facets`, both under its `number`."""

    number: int
    id: str  # What readers know it by. It is the number, unless the story was reconciled with the feed.
    started_at: float
    updated_at: float
    started_memory: float
    parent: int = 0
    split_at: float = 0.0
    active: bool = True
    is_young: bool = True
    posts: int = 0
    # The sum of squared weights. However often one author or one wording repeats, it stays under two.
    voices: float = 0.0
    presence: float = 0.0
    candour: float = 0.0
    buzz: Buzz = field(default_factory=Buzz)
    authors: Distinct = field(default_factory=Distinct)
    volume: Histogram = field(default_factory=Histogram)
    samples: list[Sample] = field(default_factory=list)
    sample_bar: float = 0.0
    timeline: list[Milestone] = field(default_factory=list)
    # How many posts it had when it was last compared with the others, and last told in the feed.
    compared_posts: int = 0
    told_posts: int = 0
    told_at: float = 0.0

    def count(self, time: float, pace: float, weight: float, candour: float, author: int, sign: int) -> None:
        """Adds a post, or with a `sign` of -1 takes it back."""
        self.posts += sign
        self.voices = max(0.0, self.voices + sign * weight * weight)
        say = sign * presence(weight)
        self.presence, self.candour = self.presence + say, self.candour + say * candour
        self.buzz.add(sign * weight, pace)
        self.volume.add(time, sign)
        if author:
            self.authors.add(author, sign)
        if sign > 0 and time > self.updated_at:
            self.updated_at = time

    def absorb(self, other: "LiveStory") -> None:
        self.updated_at = max(self.updated_at, other.updated_at)
        self.posts += other.posts
        self.voices += other.voices
        self.presence += other.presence
        self.candour += other.candour
        self.buzz.add(other.buzz.weight, other.buzz.at)
        self.authors.absorb(other.authors)
        self.volume.absorb(other.volume)
        self.samples += other.samples

    def record(self, milestone: Milestone) -> None:
        self.timeline.append(milestone)
        if len(self.timeline) > MOST_MILESTONES:
            del self.timeline[1]  # its start stays
