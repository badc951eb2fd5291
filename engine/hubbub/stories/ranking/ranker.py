"""Scores, the order of stories, and which are worth listing."""

import math
from itertools import combinations
from typing import NamedTuple

from hubbub.stories.admission._clock import Clock
from hubbub.stories.admission._traffic import Traffic
from hubbub.stories.cooccurrence._weights import Weights
from hubbub.stories.ranking import rules
from hubbub.stories.tracking._profiles import Profiles
from hubbub.stories.tracking.story import LiveStory
from hubbub_schemas.stories import StoryState, Trend


class Rating(NamedTuple):
    """The fields of a `Standing`, which is too slow to make for every story."""

    id: str
    state: StoryState
    score: float
    rate: float
    usual_rate: float
    trend: Trend
    listed: bool


class Ranker:
    def __init__(
        self,
        clock: Clock,
        traffic: Traffic,
        weights: Weights,
        profiles: Profiles,
        stories: dict[int, LiveStory],
    ) -> None:
        self._clock, self._traffic, self._weights = clock, traffic, weights
        self._profiles, self._stories = profiles, stories

    def rank(self) -> list[tuple[LiveStory, Rating]]:
        """Active stories, best first, then fading ones."""
        lines = sorted(((story, self.rate(story)) for story in self._stories.values()), key=_sort_key)
        better: dict[int, list[int]] = {}  # For an entity, the listed stories so far that it leads.
        for index, (story, rating) in enumerate(lines[: rules.COMPARED_STORIES]):
            if not (story.active and rating.listed):
                break
            terms = self._profiles.terms(story.number, rules.COMPARED_ENTITIES)
            with_all, with_one = _overlap(terms, better)
            score = round(rating.score * (1 - rules.OVERLAP_DISCOUNT * with_all), 2)
            lines[index] = story, rating._replace(score=score, listed=with_one < rules.SAME_STORY)
            for entity in terms if with_one < rules.SAME_STORY else ():
                better.setdefault(entity, []).append(story.number)
        return sorted(lines, key=_sort_key)

    def rate(self, story: LiveStory) -> Rating:
        """The story on its own, whatever the others are."""
        traffic = self._traffic
        observed = story.recent_weight.read(self._clock.ranking_time)
        usual_share = self._profiles.usual_share(story.number, rules.MAIN_ENTITIES)
        expected = min(usual_share, rules.MAX_USUAL_SHARE) * traffic.weight + rules.CHANCE_POSTS
        score = _surprise(observed, expected) * self._conversational_share(story) ** 2
        return Rating(
            story.id,
            "active" if story.active else "fading",
            round(score, 2),
            round(traffic.hourly(observed), 1),
            round(traffic.hourly(usual_share * traffic.weight), 1),
            _trend(story, self._clock.now),
            score >= rules.MIN_SCORE and self.is_credible(story) and self._is_cohesive(story, observed),
        )

    def is_credible(self, story: LiveStory) -> bool:
        """Whether several people tell it in their own words."""
        return (
            story.independent_sources >= rules.MIN_SOURCES
            and self._conversational_share(story) >= rules.MIN_CONVERSATIONAL_SHARE
        )

    def _is_cohesive(self, story: LiveStory, observed: float) -> bool:
        """False for a chance group of entities, whose posts each hold only one of them."""
        pairs = combinations(self._profiles.terms(story.number, rules.COMPARED_ENTITIES), 2)
        return any(self._weights.pair_count(a, b) >= rules.MIN_COHESION * observed for a, b in pairs)

    def _conversational_share(self, story: LiveStory) -> float:
        """It is relative to the stream's, so that no story loses by a style that all posts have."""
        traffic = self._traffic
        if traffic.conversational_weight <= 0 or story.style_weight <= 0:
            return 1.0
        usual = min(rules.USUAL_CONVERSATIONAL_SHARE, traffic.conversational_weight / traffic.style_weight)
        return min(1.0, max(0.0, story.conversational_weight) / story.style_weight / usual)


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


def _sort_key(line: tuple[LiveStory, Rating]) -> tuple[bool, bool, float]:
    return not line[0].active, not line[1].listed, -line[1].score


def _overlap(terms: dict[int, float], better: dict[int, list[int]]) -> tuple[float, float]:
    """The share of a story's entities that the better stories have together, and the most that one has."""
    total = sum(weight**2 for weight in terms.values())
    by_story: dict[int, float] = {}
    for entity, weight in terms.items():
        for story in better.get(entity, ()):
            by_story[story] = by_story.get(story, 0.0) + weight**2 / total
    with_all = sum(weight**2 / total for entity, weight in terms.items() if entity in better)
    return with_all, max(by_story.values(), default=0.0)
