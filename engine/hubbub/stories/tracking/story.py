"""What the detector keeps of a story that has not ended."""

from dataclasses import dataclass, field
from datetime import UTC, datetime

from hubbub.stories.admission._traffic import style_weight
from hubbub.stories.tracking.summaries import DecayedSum, DistinctCount, Histogram
from hubbub_schemas.stories import Milestone

MAX_MILESTONES = 30


@dataclass(slots=True)
class Sample:
    """A post that the story may show."""

    id: str
    author: int
    wording: int  # Copies and near copies of a post have the same number here.
    entities: list[int]
    text: str  # The post and its extraction, as `pack` wrote them.


@dataclass(slots=True)
class LiveStory:
    """Its profile is in `Profiles`, and its subgraphs are in `SubgraphOwners`, both under its `number`."""

    number: int
    id: str  # What readers know it by. It is the number, unless the story was reconciled with the feed.
    started_at: float
    updated_at: float
    started_memory_time: float
    parent: int = 0  # The story that it split from.
    split_at: float = 0.0  # When a story last split from it.
    active: bool = True
    is_young: bool = True
    posts: int = 0
    # The sum of its posts' squared weights. One author or one wording adds under 2, however often it posts.
    independent_sources: float = 0.0
    # The second of these over the first is how conversational its posts are, on average.
    style_weight: float = 0.0
    conversational_weight: float = 0.0
    recent_weight: DecayedSum = field(default_factory=DecayedSum)
    authors: DistinctCount = field(default_factory=DistinctCount)
    volume: Histogram = field(default_factory=Histogram)
    samples: list[Sample] = field(default_factory=list)
    min_sample_coverage: float = 0.0
    timeline: list[Milestone] = field(default_factory=list)
    compared_posts: int = 0  # Its posts when it was last compared with the other stories.
    announced_posts: int = 0  # Its posts at its last event in the feed.
    announced_at: float = 0.0

    def count(
        self, time: float, ranking_time: float, weight: float, conversational: float, author: int, sign: int
    ) -> None:
        """Adds a post, or with a `sign` of -1 takes it back."""
        self.posts += sign
        self.independent_sources = max(0.0, self.independent_sources + sign * weight * weight)
        style = sign * style_weight(weight)
        self.style_weight += style
        self.conversational_weight += style * conversational
        self.recent_weight.add(sign * weight, ranking_time)
        self.volume.add(time, sign)
        if author:
            self.authors.add(author, sign)
        if sign > 0 and time > self.updated_at:
            self.updated_at = time

    def absorb(self, other: "LiveStory") -> None:
        self.updated_at = max(self.updated_at, other.updated_at)
        self.posts += other.posts
        self.independent_sources += other.independent_sources
        self.style_weight += other.style_weight
        self.conversational_weight += other.conversational_weight
        self.recent_weight.add(other.recent_weight.weight, other.recent_weight.at)
        self.authors.absorb(other.authors)
        self.volume.absorb(other.volume)
        self.samples += other.samples

    def add_milestone(self, milestone: Milestone) -> None:
        self.timeline.append(milestone)
        if len(self.timeline) > MAX_MILESTONES:
            del self.timeline[1]  # The first is its start, which stays.


def as_datetime(seconds: float) -> datetime:
    return datetime.fromtimestamp(seconds, UTC)
