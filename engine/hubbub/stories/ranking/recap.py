"""How much the stories of a span of time mattered, for someone who missed it.

A story's importance is the sum of its weights in that span's lists.
"""

import math
from collections.abc import Mapping, Sequence

from hubbub.stories.ranking import rules
from hubbub.stories.ranking.rating import Rating
from hubbub.text.words import search_words

WEIGHT_UNIT = 1_000  # Weights are whole numbers, so that their sum does not depend on the order of adding.


def weight_in_list(rating: Rating) -> int:
    """What one list adds to a story's importance. Unlike the score, it ignores being new or rising."""
    importance: float = rating.news**rules.RECAP_NEWS_POWER * (1 - (1 - rules.RECAP_SOFT_NEWS) * rating.soft)
    return math.ceil(WEIGHT_UNIT * math.sqrt(rating.size) * importance)


def discount_repeats(importances: Sequence[int], entities: Sequence[Mapping[str, float]]) -> list[int]:
    """Lowers each story that is much like a more important one, so that a subject takes one leading place.

    The stories come most important first. `entities` has the entities' weights by name, for as many of
    the stories as are to be compared.
    """
    discounted = list(importances)
    leaders: list[dict[str, float]] = []
    for index, words in enumerate(map(_unit_vector, entities)):
        if any(_dot(words, leader) >= rules.RECAP_SAME_SUBJECT for leader in leaders):
            discounted[index] = math.ceil(discounted[index] * rules.RELATED_DISCOUNT)
        else:
            leaders.append(words)
    return discounted


def _unit_vector(entities: Mapping[str, float]) -> dict[str, float]:
    lightest_first = sorted(entities, key=entities.__getitem__)
    words = {word: entities[name] for name in lightest_first for word in search_words(name)}
    length = math.hypot(*words.values()) or 1.0
    return {word: weight / length for word, weight in words.items()}


def _dot(one: dict[str, float], other: dict[str, float]) -> float:
    return 0.0 if one.keys().isdisjoint(other) else sum(one[word] * other.get(word, 0.0) for word in one)
