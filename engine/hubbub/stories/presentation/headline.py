"""A story's entities as people wrote them, and a headline made of them."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from hubbub.stories.presentation.parsed_post import ParsedPost
from hubbub_schemas.extraction import NO_POSITION, FoundEntity

MAX_WORDS = 8
MAX_PHRASES = 3
MAX_PHRASE_TERMS = 4
# A phrase lighter than this share of the heaviest entity only fills up a headline of under three words.
MIN_WEIGHT = 0.3
# Words read better than the hashtags and mentions that say the same.
TAG_WEIGHT = 0.6
# In an inflected language, each letter of a form multiplies its votes by this.
LETTER_WEIGHT = 0.4
_TAGS = {"#": "hashtag", "@": "mention", "$": "cashtag"}


class Term(NamedTuple):
    key: str
    form: str
    kind: str
    weight: float

    @property
    def is_tag(self) -> bool:
        return self.form[:1] in _TAGS


class _Phrase(NamedTuple):
    terms: list[Term]
    text: str

    @property
    def weight(self) -> float:
        first, *others = sorted([term.weight for term in self.terms], reverse=True)
        return (first + sum(others) / 4) * (TAG_WEIGHT if self.terms[0].is_tag else 1)


def spell(weights: dict[str, float], posts: Sequence[ParsedPost]) -> list[Term]:
    """Each entity in the form that the posts use most, less those that are mostly parts of hashtags."""
    uses: dict[str, list[FoundEntity]] = {key: [] for key in weights}
    for post in posts:
        for entity in post.entities:
            if entity.key in uses:
                uses[entity.key].append(entity)
    terms, is_inflected = [], _are_inflected(posts)
    for key, weight in weights.items():
        whole = [use for use in uses[key] if use.position != NO_POSITION or use.kind != "word"]
        if 3 * len(whole) > len(uses[key]):
            terms.append(Term(key, *_usual_form(whole, is_inflected), weight))
    return terms or [Term(key, key, _TAGS.get(key[:1], "word"), weight) for key, weight in weights.items()]


def _are_inflected(posts: Sequence[ParsedPost]) -> bool:
    return 2 * sum(post.is_inflected for post in posts) > len(posts)


def _usual_form(uses: list[FoundEntity], is_inflected: bool) -> tuple[str, str]:
    if len(spellings := {(use.form, use.kind) for use in uses}) == 1:
        return spellings.pop()
    votes: dict[tuple[str, str], float] = {}
    for use in uses:
        votes[use.form, use.kind] = votes.get((use.form, use.kind), 0.0) + _vote(use)
    if is_inflected:
        # Out of its sentence, a word reads best without an ending or a preposition.
        votes = {usual: vote * LETTER_WEIGHT ** len(usual[0].lstrip("#")) for usual, vote in votes.items()}
    return max(votes, key=votes.__getitem__)


def _vote(use: FoundEntity) -> float:
    """A capital is strong evidence of a name, but lower case is weak evidence against one."""
    if use.kind == "hashtag":
        return 0.3 if use.form.islower() else 0.4
    if use.kind == "word":
        return 1.0 if use.form.islower() else 0.6
    return 0.7 if use.form.isupper() and len(use.form) > 5 else 3.0


def write(terms: Sequence[Term], posts: Sequence[ParsedPost]) -> str:
    """The heaviest few phrases that do not repeat one another."""
    chosen: list[_Phrase] = []
    words = 0
    for phrase in sorted(_phrases(terms, posts), key=lambda phrase: -phrase.weight):
        if len(chosen) == MAX_PHRASES:
            break
        length = len(phrase.text.split())
        if words >= 3 and (phrase.weight < MIN_WEIGHT or words + length > MAX_WORDS):
            continue
        if not any(_repeats(phrase, other) for other in chosen):
            chosen.append(phrase)
            words += length
    return ", ".join(phrase.text for phrase in chosen)


def _repeats(phrase: _Phrase, other: _Phrase) -> bool:
    """`#GameOfThrones` repeats `Thrones`, and `Syrian` repeats `Syria`. One tag is enough."""
    if phrase.terms[0].is_tag and other.terms[0].is_tag:
        return True
    any_tag = phrase.terms[0].is_tag or other.terms[0].is_tag
    for first in phrase.text.casefold().split():
        for second in other.text.casefold().split():
            short, long = sorted((first.lstrip("#@$"), second.lstrip("#@$")), key=len)
            if (any_tag and len(short) > 2 and short in long) or _share_a_stem(short, long):
                return True
    return False


def _share_a_stem(short: str, long: str) -> bool:
    stem = max(5, len(long) - 3)
    return len(short) >= stem and short[:stem] == long[:stem]


def _phrases(terms: Sequence[Term], posts: Sequence[ParsedPost]) -> list[_Phrase]:
    """Joins entities that the posts put side by side, the surest first."""
    phrases, is_inflected = [_Phrase([term], term.form) for term in terms], _are_inflected(posts)
    written = "\n".join([parsed.text for parsed in posts]).casefold()
    for left, separator, right in _usual_neighbours({term.key for term in terms if not term.is_tag}, posts):
        first = next((phrase for phrase in phrases if phrase.terms[-1].key == left), None)
        second = next((phrase for phrase in phrases if phrase.terms[0].key == right), None)
        if first and second and first is not second and len(first.terms + second.terms) <= MAX_PHRASE_TERMS:
            joined = _Phrase(first.terms + second.terms, _join(first, separator, second))
            if is_inflected:
                joined = joined._replace(text=_as_written(joined.terms, posts))
            # Two common pairs that share a word need not make a phrase.
            if joined.text and (len(joined.terms) == 2 or joined.text.casefold() in written):
                phrases[phrases.index(first)] = joined
                phrases.remove(second)
    return phrases


def _as_written(terms: list[Term], posts: Sequence[ParsedPost]) -> str:
    """The usual wording of these entities in a row, whose forms must agree. Empty if no post has one."""
    keys, wordings = [term.key for term in terms], Counter[str]()
    for post in posts:
        forms = {entity.key: entity.form for entity in post.entities}
        separators = {(left, right): separator for left, separator, right in post.neighbours}
        if all(pair in separators for pair in pairwise(keys)):
            rest = (separators[left, right] + forms[right] for left, right in pairwise(keys))
            # It opens without the conjunction or preposition that Arabic writes onto a word.
            opening = terms[0].form if forms[keys[0]].endswith(terms[0].form) else forms[keys[0]]
            if (wording := opening + "".join(rest)) in post.text:
                wordings[wording] += 1
    return max(wordings, key=lambda text: wordings[text] * LETTER_WEIGHT ** len(text), default="")


def _join(first: _Phrase, separator: str, second: _Phrase) -> str:
    """A name's form may already hold the common word between the two, as `Big Tex` does."""
    said = {first.text.split()[-1].lower(), second.text.split()[0].lower()}
    if len(separator) <= 1:
        return first.text + separator + second.text
    return " ".join([first.text, *(word for word in separator.split() if word not in said), second.text])


def _usual_neighbours(keys: set[str], posts: Sequence[ParsedPost]) -> list[tuple[str, str, str]]:
    """The pairs of these keys that several posts put side by side, the most frequent first."""
    pairs = Counter(
        [pair for post in posts for pair in post.neighbours if pair[0] in keys and pair[2] in keys]
    )
    needed = min(2, len(posts))
    # A pair with a word between its keys needs one post more, and comes after the others.
    usual = [pair for pair, times in pairs.items() if times >= needed + (len(pair[1]) > 1)]
    return sorted(usual, key=lambda pair: (len(pair[1]) > 1, -pairs[pair]))
