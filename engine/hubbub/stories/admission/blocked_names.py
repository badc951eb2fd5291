"""The names on the blocklist. A name of several words is blocked as a whole, and not word by word."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from hubbub.text.attachments import whole_text
from hubbub.text.names import entity_words, keys_of, whole_keys_of
from hubbub.text.query import Term
from hubbub.text.words import search_words
from hubbub_schemas.extraction import Extraction, as_lines
from hubbub_schemas.posts import Post

# A word of a blocked name stays in a story if it weighs over this many times the name's lightest word, since
# most of its uses are then outside that name.
MAX_PART_WEIGHT = 2.0
# The same few names come up in every part of a story, and in every request for it.
_keys_of = lru_cache(maxsize=20_000)(keys_of)


class _Phrase(NamedTuple):
    spellings: tuple[Term, Term]  # As words, and as a hashtag.
    word_keys: list[set[str]]


class BlockedNames:
    def __init__(self, names: Sequence[str] = ()) -> None:
        self.replace(names)

    def replace(self, names: Sequence[str]) -> None:
        self.names = tuple(names)
        self.keys: set[str] = set()
        """The entities that are blocked wherever they occur."""
        self._phrases: list[_Phrase] = []
        for keys, phrase in map(_parse, names):
            self.keys |= keys
            self._phrases += [phrase] if phrase else []

    def occur_in(self, text: str) -> bool:
        """`text` is a name, a title, or a headline, whose phrases may each be one name or several."""
        if not self.names:
            return False
        pieces = {text, *text.split(", "), *text.replace(",", " ").split()}
        return any(not self.keys.isdisjoint(_keys_of(piece)) for piece in pieces) or bool(
            self._phrase_keys_in(text)
        )

    def strip(self, post: Post, found: Extraction) -> Extraction:
        """A post's entities, without the words of any name of several words that its text has."""
        if not self._phrases or not (keys := self._phrase_keys_in(whole_text(post))):
            return found
        return found._replace(lines=as_lines(each for each in found.entities if each.key not in keys))

    def among(self, weights: Mapping[str, float]) -> set[str]:
        """Those of a story's entities, by name, that are blocked, or together are a blocked name."""
        if not self.names:
            return set()
        found = set(filter(self.occur_in, weights))
        for phrase in self._phrases:
            parts = [[name for name in weights if keys & _keys_of(name)] for keys in phrase.word_keys]
            if all(parts):
                lightest = min(max(map(weights.__getitem__, names)) for names in parts)
                found |= {
                    name for names in parts for name in names if weights[name] <= MAX_PART_WEIGHT * lightest
                }
        return found

    def _phrase_keys_in(self, text: str) -> set[str]:
        """The keys of the words of each blocked name of several words that the text has."""
        words = search_words(text) if self._phrases else []
        present = set(words)
        return {
            key
            for spellings, word_keys in self._phrases
            if any(term.endings[0] in present and term.occurs_in(words) for term in spellings)
            for keys in word_keys
            for key in keys
        }


@lru_cache(maxsize=4_000)
def _parse(name: str) -> tuple[set[str], _Phrase | None]:
    searched, words = search_words(name), entity_words(name)
    if len(searched) < 2 or not words:
        return keys_of(name), None
    spellings = Term(tuple(searched[:-1]), (searched[-1],)), Term((), ("".join(searched),))
    return whole_keys_of(name), _Phrase(spellings, [*map(keys_of, words)])
