"""What the detector keeps of a story that has not ended."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cached_property
from operator import itemgetter
from typing import Self

from hubbub.stories.admission._traffic import style_weight
from hubbub.stories.admission.recent import pack, unpack
from hubbub.stories.admission.references import AUTHOR, POST, other_references
from hubbub.stories.cooccurrence.facts import PostFacts
from hubbub.stories.tracking.summaries import DistinctCount, Histogram, RecentWeight, Size
from hubbub.text.attachments import lead_text
from hubbub.text.languages import ENGLISH
from hubbub.text.titles import report_form, sentence_of
from hubbub.text.traits import Traits, traits_of
from hubbub_schemas.extraction import Extraction, FoundEntity
from hubbub_schemas.posts import Post
from hubbub_schemas.stories import Milestone

MAX_MILESTONES, MAX_DEVELOPMENTS, MAX_COUNTED_LINKS = 30, 12, 12
# A development names at least this many entities that no other does, and they are this share of its own.
MIN_NEW_ENTITIES, MIN_NEW_SHARE = 3, 0.5
# A story that is absorbed passes on its title and developments only with this share of the survivor's posts.
MIN_ABSORBED_SHARE = 0.2


@dataclass
class Sample:
    """A post that the story may show. What is worked out from it is kept, but not saved."""

    id: str
    author: int
    wording: int  # Copies and near copies of a post have the same number here.
    entities: list[int]
    text: str  # The post and its extraction, as `pack` wrote them.

    @classmethod
    def of(cls, post: Post, extraction: Extraction, author: int, wording: int, entities: list[int]) -> Self:
        sample = cls(post.id, author, wording, entities, pack(post, extraction).decode())
        sample._unpacked = post, extraction  # This saves unpacking them again.
        return sample

    @cached_property
    def _unpacked(self) -> tuple[Post, Extraction]:
        return unpack(self.text)

    @property
    def post(self) -> Post:
        return self._unpacked[0]

    @property
    def extraction(self) -> Extraction:
        return self._unpacked[1]

    @cached_property
    def found(self) -> tuple[FoundEntity, ...]:
        return self.extraction.entities

    @cached_property
    def keys(self) -> list[str]:
        """The keys of its entities. They are much quicker to get than `found`."""
        return [line.partition("\t")[0] for line in self.extraction.lines.split("\n")[:-1]]

    @cached_property
    def references(self) -> list[str]:
        post = self.post
        return [POST + post.id, *([AUTHOR + post.author] if post.author else []), *other_references(post)]

    @cached_property
    def lead(self) -> str:
        return lead_text(self.post)

    @cached_property
    def traits(self) -> Traits:
        post, found = self._unpacked
        # A remark too short to be a sentence is judged by the post that it quotes.
        text = post.quoted_text if post.quoted_text and not sentence_of(self.lead) else self.lead
        if text != post.text:  # The extraction's counts are of the post's own text.
            found = found._replace(words=len(text.split()), hashtags=0, mentions=0)
        return traits_of(text, found._replace(links=1) if post.links else found)

    @cached_property
    def title_keys(self) -> tuple[str, ...]:
        """The keys of the entities in the sentence that would be its title."""
        sentence = sentence_of(self.lead).casefold()
        return tuple(each.key for each in self.found if each.form.lstrip("#").casefold() in sentence)

    @cached_property
    def report_quality(self) -> float:
        """How far its title's sentence reads as a report of news, from 0 to 1."""
        is_english = self.extraction.language == ENGLISH
        form = report_form(self.lead, is_english=is_english)
        if self.post.from_publisher:
            return form
        chance_of_news = (1 + math.tanh(self.traits.news / 2)) / 2
        # In other languages the model knows no words, so its estimate counts for less.
        news = math.pow(chance_of_news, 0.5 if is_english else 0.2)
        return form * news * (0.7 if self.post.reply_to or self.post.bot else 1)


@dataclass(slots=True)
class CountedLink:
    posts: int = 0
    source: Sample | None = None  # The post whose card is shown.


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
    replies: int = 0  # Those of its posts that answer or repeat another.
    # The sum of its posts' squared weights. One author or one wording adds under 2, however often it posts.
    independent_sources: float = 0.0
    # `conversational_weight / style_weight` is how conversational its posts are, on average.
    style_weight: float = 0.0
    conversational_weight: float = 0.0
    recent_weight: RecentWeight = field(default_factory=RecentWeight)
    size: Size = field(default_factory=Size)
    authors: DistinctCount = field(default_factory=DistinctCount)
    volume: Histogram = field(default_factory=Histogram)
    samples: list[Sample] = field(default_factory=list)
    min_sample_coverage: float = 0.0
    timeline: list[Milestone] = field(default_factory=list)
    compared_posts: int = 0  # Its posts when it was last compared with the other stories.
    announced_posts: int = 0  # Its posts at its last event in the feed.
    announced_at: float = 0.0
    # Whether it holds one of the list's first places, when it last did, and its greatest size while it did.
    holds_first_place: bool = False
    first_place_at: float = 0.0
    first_place_size: float = 0.0
    title: Sample | None = None
    developments: list[tuple[float, Sample]] = field(default_factory=list)
    links: dict[str, CountedLink] = field(default_factory=dict)  # By key.
    # The time of the last review of its title, and how many posts the story had then.
    reviewed_at: float = 0.0
    reviewed_posts: int = 0
    first_new_serial: int = 0  # The posts from this one on have not been searched for a development.

    def count(self, post: PostFacts, sign: int, *, is_reply: bool) -> None:
        """Adds a post, or with a `sign` of -1 takes it back."""
        time, memory_time, ranking_time, weight, conversational, author, _ = post
        self.posts += sign
        self.replies += sign * is_reply
        self.independent_sources = max(0.0, self.independent_sources + sign * weight * weight)
        style = sign * style_weight(weight)
        self.style_weight += style
        self.conversational_weight += style * conversational
        self.recent_weight.add(sign * weight, ranking_time)
        # Plain copies are how news spreads, so they add more to its size than to its weight.
        self.size.add(sign * (weight + (math.sqrt(weight) - weight) * conversational**2), memory_time)
        self.volume.add(time, sign)
        if author:
            self.authors.add(author, sign)
        if sign > 0 and time > self.updated_at:
            self.updated_at = time

    def stop_showing(self, is_removed: Callable[[Sample], bool]) -> None:
        self.samples = [sample for sample in self.samples if not is_removed(sample)]
        self.developments = [each for each in self.developments if not is_removed(each[1])]
        if self.title and is_removed(self.title):
            self.title = None
        for link in self.links.values():
            if link.source and is_removed(link.source):
                link.source = None

    def revise_shown(self, revised: Callable[[Sample], Sample]) -> None:
        self.samples = list(map(revised, self.samples))
        self.developments = [(time, revised(sample)) for time, sample in self.developments]
        self.title = self.title and revised(self.title)
        for link in self.links.values():
            link.source = link.source and revised(link.source)

    def shown(self) -> Iterator[Sample]:
        """Every post whose text it holds. One may come several times."""
        yield from self.samples
        yield from (sample for _, sample in self.developments)
        yield from filter(None, (self.title, *(link.source for link in self.links.values())))

    def count_link(self, key: str, posts: int) -> None:
        """Past the cap, a new link replaces the least shared one, and of those the earliest."""
        if key not in self.links and posts > 0:
            if len(self.links) >= MAX_COUNTED_LINKS:
                del self.links[min(self.links, key=lambda each: self.links[each].posts)]
            self.links[key] = CountedLink()
        if link := self.links.get(key):
            link.posts += posts
            if link.posts <= 0:
                del self.links[key]

    def is_new_development(self, sample: Sample) -> bool:
        """Whether the post tells something that the developments do not."""
        new = set(sample.title_keys).difference(*(known.title_keys for _, known in self.developments))
        return len(new) >= max(MIN_NEW_ENTITIES, MIN_NEW_SHARE * len(sample.title_keys))

    def add_development(self, time: float, sample: Sample) -> None:
        if not self.developments or self.is_new_development(sample):
            self.developments = sorted([*self.developments, (time, sample)], key=itemgetter(0))
        if len(self.developments) > MAX_DEVELOPMENTS:
            # The one that came soonest after another goes. The first and the last stay.
            times = [time for time, _ in self.developments]
            del self.developments[min(range(1, MAX_DEVELOPMENTS), key=lambda n: times[n] - times[n - 1])]

    def take_age_of(self, older: "LiveStory") -> None:
        self.started_at, self.started_memory_time = older.started_at, older.started_memory_time
        self.parent, self.split_at, self.is_young = older.parent, older.split_at, older.is_young

    def absorb(self, other: "LiveStory") -> None:
        # A much smaller story is often a side issue, or shares only a few words with this one.
        if other.posts >= MIN_ABSORBED_SHARE * self.posts:
            self.title = self.title or other.title
            for development in other.developments:
                self.add_development(*development)
        self.updated_at = max(self.updated_at, other.updated_at)
        self.posts += other.posts
        self.independent_sources += other.independent_sources
        self.style_weight += other.style_weight
        self.conversational_weight += other.conversational_weight
        self.recent_weight.add(other.recent_weight.weight, other.recent_weight.at)
        self.authors.absorb(other.authors)
        self.volume.absorb(other.volume)
        self.samples += other.samples
        for key, link in other.links.items():
            self.count_link(key, link.posts)
            self.links[key].source = self.links[key].source or link.source
        self.replies += other.replies
        self.size.add(other.size.weight, other.size.at)
        self.holds_first_place |= other.holds_first_place
        self.first_place_at = max(self.first_place_at, other.first_place_at)
        self.first_place_size = max(self.first_place_size, other.first_place_size)

    def add_milestone(self, milestone: Milestone) -> None:
        self.timeline.append(milestone)
        if len(self.timeline) > MAX_MILESTONES:
            del self.timeline[1]  # The first is its start, which stays.


def as_datetime(seconds: float) -> datetime:
    return datetime.fromtimestamp(seconds, UTC)
