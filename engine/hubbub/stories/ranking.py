"""Scores, and the order of stories."""

import math

from hubbub.stories import rules
from hubbub.stories.story import LiveStory
from hubbub.stories.world import World
from hubbub_schemas.stories import Standing, Trend

MAIN_ENTITIES = 3
COMPARED_ENTITIES = 8


def standing(world: World, story: LiveStory) -> Standing:
    kept = story.buzz.kept(world.clock.pace)
    observed = story.buzz.weight * kept
    main = world.profiles.terms(story.number, MAIN_ENTITIES)
    share = sum(world.counts.usual_share(entity) for entity, _, _ in main) / max(1, len(main))
    expected = share * world.traffic.weight
    score = _surprise(observed, expected + 0.25)
    return Standing(
        id=story.id,
        state="active" if story.active else "fading",
        score=round(score, 2),
        rate=round(world.traffic.hourly(observed), 1),
        usual_rate=round(world.traffic.hourly(expected), 1),
        trend=_trend(world, story),
        listed=story.voices >= rules.LEAST_VOICES and score >= rules.LEAST_SCORE,
    )


def _surprise(observed: float, expected: float) -> float:
    """The Poisson log-likelihood ratio."""
    return observed * math.log(observed / expected) - observed + expected if observed > expected else 0.0


def _trend(world: World, story: LiveStory) -> Trend:
    return "steady"


def rank(world: World) -> list[tuple[LiveStory, Standing]]:
    """Active stories, best first, then fading ones."""
    lines = [(story, standing(world, story)) for story in world.stories.values()]
    lines.sort(key=lambda line: (not line[0].active, not line[1].listed, -line[1].score))
    return lines
