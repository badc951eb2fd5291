"""How likely a story is to be news, and of which category, judged by its sample posts."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from hubbub.stories.ranking import rules
from hubbub.stories.tracking.story import Sample
from hubbub.text.traits import CATEGORIES, weights
from hubbub_schemas.extraction import NO_POSITION
from hubbub_schemas.stories import Category

SOFT_CATEGORIES: tuple[Category, ...] = ("sport", "entertainment")
_TAG_KINDS = ("hashtag", "mention", "cashtag")


class Assessment(NamedTuple):
    """What follows from the samples alone, and so can be kept until they change."""

    log_odds: float
    sources_weight: float
    soft: float
    """The probability that it is sport or entertainment."""
    category: Category | None
    lang: str | None

    def news(self, independent_sources: float) -> float:
        """The probability that it is about a real event."""
        log_odds = self.log_odds + self.sources_weight * log_sources(independent_sources)
        return 1 / (1 + math.exp(min(-log_odds, 50)))


def assess(samples: Sequence[Sample]) -> Assessment:
    if not samples:
        return Assessment(0.0, 0.0, 0.5, None, None)
    news, categories = zip(*[sample.traits for sample in samples], strict=True)
    scored = [*filter(None, categories)]  # Only English posts have category scores.
    has_words = 2 * len(scored) >= len(samples)
    weight = weights()["story" if has_words else "story_by_form"]
    features = {"posts": sum(news) / len(samples), **shared_entities(samples)}
    log_odds = weight["base"][0] + sum(weight[name][0] * value for name, value in features.items())
    languages = [sample.extraction.language for sample in samples]
    lang = max(dict.fromkeys(languages), key=languages.count)
    soft, category = _categorise(scored) if has_words else (0.5, None)
    return Assessment(log_odds, weight["sources"][0], soft, category, lang)


def log_sources(independent_sources: float) -> float:
    return math.log(max(1.0, independent_sources))


def shared_entities(samples: Sequence[Sample]) -> dict[str, float]:
    """Reports of one event have rare words in common. Greetings and campaigns share common words and tags."""
    uses = [
        (key, kind in _TAG_KINDS or position == NO_POSITION, prior < rules.RARE_WORD)
        for sample in samples
        for key, _, kind, prior, position in sample.found
    ]
    rare = tags = shared = 0
    for (_, is_tag, is_rare), posts in Counter(uses).items():
        if posts > 1:
            shared += posts
            tags += posts * is_tag
            rare += posts * (is_rare and not is_tag)
    return {"shared_rare_words": math.log1p(rare / len(samples)), "shared_tags": tags / max(1, shared)}


def _categorise(scores: list[tuple[float, ...]]) -> tuple[float, Category | None]:
    means = [rules.CATEGORY_POSTS * sum(column) / len(scores) for column in zip(*scores, strict=True)]
    highest = max(means)
    odds = dict(zip(CATEGORIES, [math.exp(mean - highest) for mean in means], strict=True))
    total, best = sum(odds.values()), max(odds, key=odds.__getitem__)
    is_sure = odds[best] / total >= rules.MIN_CATEGORY_PROBABILITY
    return sum(odds[category] for category in SOFT_CATEGORIES) / total, best if is_sure else None
