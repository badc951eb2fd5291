"""A story's entities as people wrote them, and a headline made of them."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from hubbub_schemas.extraction import NO_POSITION, Extraction, FoundEntity

MOST_WORDS = 6
MOST_PHRASES = 3
LONGEST_PHRASE = 4
# An entity lighter than this share of the heaviest does not start a phrase.
LEAST_WEIGHT = 0.35


class Term(NamedTuple):
    key: str
    form: str
    kind: str
    weight: float


def spell(weights: dict[str, float], forms: dict[str, str], posts: Sequence[Extraction]) -> list[Term]:
    """Each entity in the form that the posts use most. `forms` serves for those that none of them holds."""
    uses: dict[str, list[FoundEntity]] = {key: [] for key in weights}
    for post in posts:
        for entity in post.entities:
            if entity.key in uses:
                uses[entity.key].append(entity)
    terms = []
    for key, weight in weights.items():
        form, kind = _usual_form(uses[key]) if uses[key] else (forms[key], _kind_of(forms[key]))
        terms.append(Term(key, form, kind, weight))
    return terms


def _usual_form(uses: list[FoundEntity]) -> tuple[str, str]:
    votes: dict[tuple[str, str], float] = {}
    for use in uses:
        # Many type a name in lower case, but few give a common word a capital.
        vote = 0.4 if use.kind == "hashtag" or use.position == NO_POSITION else 1.0
        votes[use.form, use.kind] = votes.get((use.form, use.kind), 0.0) + vote * (
            1.5 if use.kind == "name" else 1
        )
    return max(votes, key=votes.__getitem__)


def _kind_of(form: str) -> str:
    return {"#": "hashtag", "@": "mention", "$": "cashtag"}.get(
        form[:1], "name" if form[:1].isupper() else "word"
    )


def write(terms: Sequence[Term], posts: Sequence[Extraction]) -> str:
    by_key = {term.key: term for term in terms}
    neighbours: Counter[tuple[str, str]] = Counter()
    for post in posts:
        placed = [entity for entity in post.entities if entity.position != NO_POSITION]
        for a, b in pairwise(placed):
            if b.position == a.position + 1 and a.key in by_key and b.key in by_key:
                neighbours[a.key, b.key] += 1
    phrases = [[term.key] for term in terms]
    for (left, right), times in neighbours.most_common():
        first = next((phrase for phrase in phrases if phrase[-1] == left), None)
        second = next((phrase for phrase in phrases if phrase[0] == right), None)
        if times >= 2 and first and second and first is not second and len(first + second) <= LONGEST_PHRASE:
            first += second
            phrases.remove(second)
    phrases.sort(key=lambda phrase: -max(by_key[key].weight for key in phrase))
    return ", ".join(" ".join(by_key[key].form for key in phrase) for phrase in phrases[:MOST_PHRASES])
