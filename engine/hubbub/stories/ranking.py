"""Scores, the order of stories, and which are worth listing."""

import math
from itertools import combinations
from typing import NamedTuple

from hubbub.stories import rules
from hubbub.stories.story import LiveStory
from hubbub.stories.world import World
from hubbub_schemas.stories import StoryState, Trend

COMPARED_ENTITIES = 5
COMPARED_STORIES = 100
NEW_SECONDS = 900.0
# Even a subject never seen before may come up this often by chance.
CHANCE_POSTS = 0.25


class Rating(NamedTuple):
    """The fields of a `Standing`, which is too slow to make for every story."""

    id: str
    state: StoryState
    score: float
    rate: float
    usual_rate: float
    trend: Trend
    listed: bool


def rate(world: World, story: LiveStory) -> Rating:
    """The story on its own, whatever the others are."""
    traffic = world.traffic
    observed = story.buzz.read(world.clock.pace)
    usual_share = world.profiles.usual_share(story.number, rules.MAIN_ENTITIES)
    expected = min(usual_share, rules.MAINSTAY_SHARE) * traffic.weight + CHANCE_POSTS
    score = _surprise(observed, expected) * _candour(world, story) ** 2
    return Rating(
        story.id,
        "active" if story.active else "fading",
        round(score, 2),
        round(traffic.hourly(observed), 1),
        round(traffic.hourly(usual_share * traffic.weight), 1),
        _trend(story, world.clock.now),
        score >= rules.LEAST_SCORE and is_credible(world, story) and _coheres(world, story, observed),
    )


def is_credible(world: World, story: LiveStory) -> bool:
    """Whether several people tell it in their own words."""
    return story.voices >= rules.LEAST_VOICES and _candour(world, story) >= rules.LEAST_CANDOUR


def _coheres(world: World, story: LiveStory, observed: float) -> bool:
    """False for a chance group of entities that draws posts with just one of them each."""
    pairs = combinations(world.profiles.terms(story.number, COMPARED_ENTITIES), 2)
    return any(world.weights.edge(a, b)[1] >= rules.LEAST_COHESION * observed for a, b in pairs)


def _surprise(observed: float, expected: float) -> float:
    """The Poisson log-likelihood ratio."""
    return observed * math.log(observed / expected) - observed + expected if observed > expected else 0.0


def _candour(world: World, story: LiveStory) -> float:
    """Beside the stream's, so that where every post has a hashtag or a mention, none suffers for it."""
    traffic = world.traffic
    if traffic.candour <= 0 or story.presence <= 0:
        return 1.0
    usual = min(rules.USUAL_CANDOUR, traffic.candour / traffic.presence)
    return min(1.0, max(0.0, story.candour) / story.presence / usual)


def _trend(story: LiveStory, now: float) -> Trend:
    lately, before = story.volume.lately(now)
    if not lately or before > 1.5 * lately + 2:
        return "falling"
    if now - story.started_at < NEW_SECONDS:
        return "new"
    return "rising" if lately > 1.5 * before + 2 else "steady"


def rank(world: World) -> list[tuple[LiveStory, Rating]]:
    """Active stories, best first, then fading ones."""
    lines = sorted(((story, rate(world, story)) for story in world.stories.values()), key=_place)
    told: dict[int, list[int]] = {}  # for an entity, the better stories that it leads
    for place, (story, rating) in enumerate(lines[:COMPARED_STORIES]):
        if not (story.active and rating.listed):
            break
        terms = world.profiles.terms(story.number, COMPARED_ENTITIES)
        by_all, by_one = _covered(terms, told)
        score = round(rating.score * (1 - rules.OVERLAP_DISCOUNT * by_all), 2)
        lines[place] = story, rating._replace(score=score, listed=by_one < rules.SAME_STORY)
        for entity in terms if by_one < rules.SAME_STORY else ():
            told.setdefault(entity, []).append(story.number)
    return sorted(lines, key=_place)


def _place(line: tuple[LiveStory, Rating]) -> tuple[bool, bool, float]:
    return not line[0].active, not line[1].listed, -line[1].score


def _covered(terms: dict[int, float], told: dict[int, list[int]]) -> tuple[float, float]:
    """How much of a story the better ones tell together, and the most that one of them does."""
    whole = sum(weight**2 for weight in terms.values())
    by_story: dict[int, float] = {}
    for entity, weight in terms.items():
        for story in told.get(entity, ()):
            by_story[story] = by_story.get(story, 0.0) + weight**2 / whole
    by_all = sum(weight**2 / whole for entity, weight in terms.items() if entity in told)
    return by_all, max(by_story.values(), default=0.0)
