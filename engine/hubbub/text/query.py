"""The query language: whole words, `"a phrase"`, `-word`, `word*`, and commas between alternatives."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from hubbub.text.words import search_words

_PIECE = re.compile(r'(?P<comma>[,，、،])|(?P<minus>-?)(?P<text>["“”][^"“”]*["“”]?\*?|[^\s,，、،"“”]+)')
_PLURALS = (("", "s"), ("y", "ies"), *((end, f"{end}es") for end in ("s", "x", "z", "ch", "sh", "o")))
_MIN_SINGULAR_LENGTH = 3
# A final "s" makes another word of these, and not a plural.
_NOT_SINGULARS = frozenset(("new", "mar", "pari", "isi", "hama", "ira", "mean", "doe"))


class Term(NamedTuple):
    """Words in a row. The last may be any of `endings`, or if `is_prefix` any word that starts with one."""

    leading: tuple[str, ...]
    endings: tuple[str, ...]
    is_prefix: bool = False

    def occurs_in(self, words: Sequence[str]) -> bool:
        count = len(self.leading)
        return any(
            (word.startswith(self.endings) if self.is_prefix else word in self.endings)
            and tuple(words[start : start + count]) == self.leading
            for start, word in enumerate(words[count:])
        )


class Alternative(NamedTuple):
    required: tuple[Term, ...]
    excluded: tuple[Term, ...]


class Query(NamedTuple):
    """With no alternatives it finds nothing."""

    alternatives: tuple[Alternative, ...]

    def matches(self, text: str) -> bool:
        words = search_words(text)
        return any(
            all(term.occurs_in(words) for term in required)
            and not any(term.occurs_in(words) for term in excluded)
            for required, excluded in self.alternatives
        )


def parse_query(text: str) -> Query | None:
    """None if it asks for nothing. Any text is a query: an open quotation runs to the end."""
    if not text.replace(",", " ").replace("#", " ").strip():
        return None
    parts: list[tuple[list[Term], list[Term]]] = [([], [])]
    for piece in _PIECE.finditer(text):
        if piece["comma"]:
            parts.append(([], []))
        elif words := search_words(piece["text"]):
            is_prefix = piece["text"].rstrip('"“”').endswith("*")
            endings = (words[-1],) if is_prefix else _singular_and_plural(words[-1])
            required, excluded = parts[-1]
            (excluded if piece["minus"] else required).append(Term(tuple(words[:-1]), endings, is_prefix))
    return Query(tuple(Alternative(*map(tuple, part)) for part in parts if any(part)))


def _singular_and_plural(word: str) -> tuple[str, ...]:
    """The word and its singulars and plurals, by the rules of English. Invented forms match no text."""

    def is_singular(form: str) -> bool:
        return len(form) >= _MIN_SINGULAR_LENGTH and form.isalpha() and form not in _NOT_SINGULARS

    forms = {word}
    for singular, plural in _PLURALS if word.isascii() else ():
        if word.endswith(singular) and is_singular(word):
            forms.add(word.removesuffix(singular) + plural)
        if word.endswith(plural) and is_singular(form := word.removesuffix(plural) + singular):
            forms.add(form)
    return tuple(sorted(forms))
