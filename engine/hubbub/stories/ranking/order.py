"""Puts the stories in order, with one story for a subject and with first places that seldom change."""

from collections.abc import Iterable
from typing import TypeAlias

from hubbub.stories.admission._clock import Clock
from hubbub.stories.ranking import rules
from hubbub.stories.ranking.rating import Rater, Rating, rounded
from hubbub.stories.ranking.rising import discount_overlaps
from hubbub.stories.tracking._profiles import Profiles
from hubbub.stories.tracking.story import LiveStory

Rated: TypeAlias = tuple[LiveStory, Rating]


class Ranker:
    def __init__(self, clock: Clock, profiles: Profiles, stories: dict[int, LiveStory], rater: Rater) -> None:
        self._clock, self._profiles, self._stories, self._rater = clock, profiles, stories, rater

    def rank(self) -> list[Rated]:
        """The listed stories, best first; then the other active ones; then the fading ones."""
        ratings = {number: self._rater.rate(story) for number, story in self._stories.items()}
        discount_overlaps(ratings, self._profiles)
        rated = [(story, ratings[number]) for number, story in self._stories.items()]
        listed = self._list(rated)
        numbers = {story.number for story, _ in listed}
        others = [
            (story, rating._replace(listed=False) if story.active and rating.listed else rating)
            for story, rating in rated
            if story.number not in numbers
        ]
        return listed + sorted(
            others, key=lambda each: (not each[0].active, not each[1].listed, -each[1].score)
        )

    def listed(self) -> list[Rated]:
        """The start of what `rank` gives, at less cost. Rising scores are not discounted for overlaps."""
        possible = filter(self._rater.may_be_listed, self._stories.values())
        return self._list((story, self._rater.rate(story)) for story in possible)

    def note_first_places(self) -> None:
        """Later rankings depend on this, so it is done at times that follow from the log, not when read."""
        first = self.listed()[: rules.FIRST_PLACES]
        for story in self._stories.values():
            story.holds_first_place = False
        for story, rating in first:
            story.holds_first_place, story.first_place_at = True, self._clock.now
            story.first_place_size = max(story.first_place_size, rating.size)

    def _list(self, rated: Iterable[Rated]) -> list[Rated]:
        """Pinned stories lead, even while they fade."""
        rated = list(rated)
        others = self._list_by_score(each for each in rated if not each[1].pinned)
        least = others[0][1].score if others else 0.0  # Scores never rise down the list.
        pinned = _best_first(each for each in rated if each[1].pinned)
        return [(story, rating._replace(score=max(rating.score, least))) for story, rating in pinned] + others

    def _list_by_score(self, rated: Iterable[Rated]) -> list[Rated]:
        candidates = _best_first(
            (story, _times(rating, rules.HOLDER_FACTOR) if story.holds_first_place else rating)
            for story, rating in rated
            if story.active and rating.listed
        )[: rules.MAX_LISTED]
        similar = {
            story.number: self._profiles.similar_to_story(story.number, rules.UNRELATED)
            for story, _ in candidates
        }
        kept: dict[int, Rated] = {}
        for story, rating in candidates:
            to_better = next(
                (similarity for other, similarity in similar[story.number] if other in kept), 0.0
            )
            if to_better < rules.SAME_STORY:
                kept[story.number] = story, _times(rating, rules.RELATED_DISCOUNT ** _relatedness(to_better))
        contenders = sorted(
            kept.values(),
            key=lambda each: -self._score_for_first_place(each[0], each[1], similar[each[0].number]),
        )
        first, rest = (
            _best_first(contenders[: rules.FIRST_PLACES]),
            _best_first(contenders[rules.FIRST_PLACES :]),
        )
        # Scores never rise down the list.
        return first + [
            (story, rating._replace(score=min(rating.score, first[-1][1].score))) for story, rating in rest
        ]

    def _score_for_first_place(
        self, story: LiveStory, rating: Rating, similar: list[tuple[int, float]]
    ) -> float:
        """Lower for a story that has never held a first place, if it is small, doubtful, or a follow-up."""
        if story.first_place_size:
            return rating.score
        since, to_earlier = self._clock.now - rules.FOLLOW_UP_SECONDS, 0.0
        for number, similarity in similar:
            other = self._stories[number]
            if other.first_place_at > since and rating.size < rules.FOLLOW_UP_GROWTH * other.first_place_size:
                to_earlier = max(to_earlier, similarity)
        certainty: float = rating.news**rules.ENTRY_NEWS_POWER * min(1.0, rating.size / rules.ENTRY_SIZE)
        novelty: float = rules.FOLLOW_UP_DISCOUNT ** _relatedness(to_earlier)
        return rating.score / rating.new_factor * certainty * novelty


def _relatedness(similarity: float) -> float:
    return min(1.0, max(0.0, similarity - rules.UNRELATED) / (rules.RELATED - rules.UNRELATED))


def _times(rating: Rating, factor: float) -> Rating:
    return rating if factor == 1 else rating._replace(score=rounded(rating.score * factor))


def _best_first(rated: Iterable[Rated]) -> list[Rated]:
    return sorted(rated, key=lambda each: -each[1].score)
