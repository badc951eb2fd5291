"""The order `rising`, in which a story loses by the entities that it shares with better ones."""

from hubbub.stories.ranking import rules
from hubbub.stories.ranking.rating import Rating
from hubbub.stories.tracking._profiles import Profiles


def discount_overlaps(ratings: dict[int, Rating], profiles: Profiles) -> None:
    """Changes the rising scores in place, as in section 5.3 of the DynDens paper."""
    listed = [
        number for number, rating in ratings.items() if rating.state == "active" and rating.rising_listed
    ]
    better: dict[int, list[int]] = {}  # For an entity, the listed stories so far that it leads.
    for number in sorted(listed, key=lambda number: -ratings[number].rising_score)[: rules.COMPARED_STORIES]:
        terms = profiles.terms(number, rules.COMPARED_ENTITIES)
        with_all, with_one = _overlap(terms, better)
        score = round(ratings[number].rising_score * (1 - rules.OVERLAP_DISCOUNT * with_all), 2)
        is_distinct = with_one < rules.SAME_ENTITIES
        ratings[number] = ratings[number]._replace(rising_score=score, rising_listed=is_distinct)
        for entity in terms if is_distinct else ():
            better.setdefault(entity, []).append(number)


def _overlap(terms: dict[int, float], better: dict[int, list[int]]) -> tuple[float, float]:
    """The share of a story's entities that the better stories have together, and the most that one has."""
    total = sum(weight**2 for weight in terms.values())
    by_story: dict[int, float] = {}
    for entity, weight in terms.items():
        for story in better.get(entity, ()):
            by_story[story] = by_story.get(story, 0.0) + weight**2 / total
    with_all = sum(weight**2 / total for entity, weight in terms.items() if entity in better)
    return with_all, max(by_story.values(), default=0.0)
