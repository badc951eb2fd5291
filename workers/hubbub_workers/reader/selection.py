"""Chooses and orders the lines of a ranking, for a list and for a watch alike."""

from collections.abc import Iterable
from functools import lru_cache
from typing import get_args

from hubbub.text.places import is_in
from hubbub.text.query import Query, parse_query
from hubbub_schemas.selection import Order, Selection
from hubbub_schemas.stories import RankedStory, StoryState

_STATES = get_args(StoryState)
# Every watch is matched against every list, and most lines are the same as in the list before.
_matches = lru_cache(maxsize=10_000)(Query.matches)


def select(ranking: list[RankedStory], selection: Selection, slight: bool = False) -> Iterable[RankedStory]:
    """A query finds unlisted stories too. Without a query, `slight` asks for them."""
    query, lang, place = parse_query(selection.q), _primary_subtag(selection.lang), selection.place.strip()

    def is_found(line: RankedStory) -> bool:
        if query:
            return _matches(query, line.terms)
        return line.listed or slight or line.hidden or line.state != "active"

    lines = (
        line
        for line in ranking
        if (selection.state in ("all", line.state) or (line.pinned and selection.state == "active"))
        and line.hidden == selection.hidden
        and selection.category in (None, line.category)
        and (not lang or lang == _primary_subtag(line.lang or ""))
        and (not place or any(is_in(each, place) for each in line.places))
    )
    return filter(is_found, _in_order(lines, selection.order))


def _in_order(lines: Iterable[RankedStory], order: Order) -> Iterable[RankedStory]:
    if order == "volume":
        sized = (line.model_copy(update={"score": float(line.post_count)}) for line in lines)
        return sorted(sized, key=lambda line: (_STATES.index(line.state), -line.score))
    if order == "rising":
        return sorted(map(_as_rising, lines), key=_rising_key)
    return lines


def _as_rising(line: RankedStory) -> RankedStory:
    rising = {"score": line.rising_score, "listed": line.rising_listed}
    return line.model_copy(update={name: value for name, value in rising.items() if value is not None})


def _rising_key(line: RankedStory) -> tuple[int, bool, float]:
    # An ended story no longer rises, so those keep their stored order.
    standing = (False, 0.0) if line.state == "ended" else (not line.listed, -line.score)
    return _STATES.index(line.state), *standing


def _primary_subtag(lang: str) -> str:
    return lang.strip().lower().replace("_", "-").partition("-")[0]
