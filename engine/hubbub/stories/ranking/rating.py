"""Scores a story on its own, whatever the other stories are."""

import math
from itertools import combinations, starmap
from typing import NamedTuple

from hubbub.stories.admission._clock import Clock
from hubbub.stories.admission._traffic import Traffic
from hubbub.stories.cooccurrence._weights import Weights
from hubbub.stories.ranking import rules
from hubbub.stories.ranking.newsworthiness import Assessment, assess
from hubbub.stories.tracking._profiles import Profiles
from hubbub.stories.tracking.edits import Edits
from hubbub.stories.tracking.story import LiveStory, Sample
from hubbub_schemas.stories import Category, StoryState, Trend


class Rating(NamedTuple):
    """Fields of a `RankedStory`, which is too slow to make for every story."""

    id: str
    state: StoryState
    score: float
    rate: float
    usual_rate: float
    trend: Trend
    listed: bool
    hidden: bool
    pinned: bool
    rising_score: float
    rising_listed: bool
    post_count: int
    category: Category | None
    lang: str | None
    size: float
    new_factor: float
    news: float
    """The probability that it is news, raised towards 1 if it is a main subject of its stream."""
    soft: float
    """The probability that it is sport or entertainment, lowered towards 0 likewise."""


class Rater:
    def __init__(
        self, clock: Clock, traffic: Traffic, weights: Weights, profiles: Profiles, edits: Edits
    ) -> None:
        self._clock, self._traffic, self._weights, self._profiles = clock, traffic, weights, profiles
        self._edits = edits
        # By story, its samples when it was last assessed, and that assessment.
        self._assessed: dict[int, tuple[list[Sample], Assessment]] = {}

    def rate(self, story: LiveStory) -> Rating:
        traffic, clock, assessment = self._traffic, self._clock, self._assess(story)
        observed, size = story.recent_weight.read(clock.ranking_time), story.size.read(clock.memory_time)
        usual_share = self._profiles.usual_share(story.number, rules.MAIN_ENTITIES)
        expected = min(usual_share, rules.MAX_USUAL_SHARE) * traffic.weight + rules.CHANCE_POSTS
        rising = _surprise(observed, expected) * self._conversational_share(story) ** 2

        # What a stream is mostly about matters to whoever chose that stream, whether it is news or not. So
        # the model's estimate has an exponent, which falls from 1 to 0 as the story's share of posts grows.
        share = observed / max(1.0, traffic.weight)
        model_power = rules.MAIN_SUBJECT_SHARE**2 / (rules.MAIN_SUBJECT_SHARE**2 + share**2)
        probability = assessment.news(story.independent_sources)
        news = probability**model_power
        importance = news**rules.NEWS_POWER * (1 - (1 - rules.SOFT_NEWS) * assessment.soft) ** model_power
        unusual = max(0.0, 1 - expected / observed) if observed else 0.0
        newness = unusual * math.exp(min(0.0, story.started_at - clock.now) / rules.NEW_LIFE)
        new_factor = rules.NEW_FACTOR**newness
        factors = (1 + rising / rules.RISING_UNIT) ** rules.RISING_POWER * new_factor

        is_rising = rising >= rules.MIN_RISING_SCORE
        is_notable = is_rising or size >= rules.MIN_SIZE
        is_listable = is_notable and self.is_credible(story) and self._is_cohesive(story, observed)
        edits = self._edits.of(story.id)
        is_pinned = edits.pinned and not edits.hidden
        return Rating(
            story.id,
            "active" if story.active else "fading",
            rounded(size**rules.SIZE_POWER * importance * factors),
            round(traffic.hourly(observed), 1),
            round(traffic.hourly(usual_share * traffic.weight), 1),
            _trend(story, clock.now),
            is_pinned or (is_listable and not edits.hidden),
            edits.hidden,
            is_pinned,
            round(rising, 2),
            is_listable and is_rising and not edits.hidden,
            story.posts,
            assessment.category if probability >= rules.MIN_CATEGORY_NEWS else None,
            assessment.lang,
            size,
            new_factor,
            news,
            assessment.soft * model_power,
        )

    def may_be_listed(self, story: LiveStory) -> bool:
        """A cheap test, which every listed story passes."""
        return (story.active and self.is_credible(story)) or self._edits.of(story.id).pinned

    def forget(self, story: int) -> None:
        self._assessed.pop(story, None)

    def is_credible(self, story: LiveStory) -> bool:
        """Whether it has enough independent sources, and is conversational enough."""
        return (
            story.independent_sources >= rules.MIN_SOURCES
            and self._conversational_share(story) >= rules.MIN_CONVERSATIONAL_SHARE
        )

    def _assess(self, story: LiveStory) -> Assessment:
        known = self._assessed.get(story.number)
        if not known or known[0] != story.samples:
            known = self._assessed[story.number] = story.samples.copy(), assess(story.samples)
        return known[1]

    def _is_cohesive(self, story: LiveStory, observed: float) -> bool:
        """False for a chance group of entities, whose posts each hold only one of them."""
        pairs = combinations(self._profiles.terms(story.number, rules.COMPARED_ENTITIES), 2)
        # A reply may join its parent's story without naming any of them.
        needed = rules.MIN_COHESION * observed * max(0.0, 1 - story.replies / max(1, story.posts))
        return any(count >= needed for count in starmap(self._weights.pair_count, pairs))

    def _conversational_share(self, story: LiveStory) -> float:
        """It is relative to the stream's, so that no story loses by a style that all posts have."""
        traffic = self._traffic
        if traffic.conversational_weight <= 0 or story.style_weight <= 0:
            return 1.0
        usual = min(rules.USUAL_CONVERSATIONAL_SHARE, traffic.conversational_weight / traffic.style_weight)
        return min(1.0, max(0.0, story.conversational_weight) / story.style_weight / usual)


def rounded(score: float) -> float:
    """To four significant digits, since scores span many powers of ten."""
    return float(f"{score:.4g}")


def _surprise(observed: float, expected: float) -> float:
    """The Poisson log-likelihood ratio."""
    return observed * math.log(observed / expected) - observed + expected if observed > expected else 0.0


def _trend(story: LiveStory, now: float) -> Trend:
    lately, before = story.volume.lately(now)
    if not lately or before > 1.5 * lately + 2:
        return "falling"
    if now - story.started_at < rules.NEW_SECONDS:
        return "new"
    return "rising" if lately > 1.5 * before + 2 else "steady"
