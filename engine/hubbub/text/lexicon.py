"""What one language makes of a word: its key, how common it is, and whether it can be an entity."""

import re
from collections import Counter
from functools import cache
from itertools import chain, islice

from hubbub.text import languages
from hubbub.text.characters import script_of
from hubbub.text.grammar import GRAMMARS, Grammar
from hubbub.text.languages import ENGLISH, LANGUAGE_OF_SCRIPT
from hubbub.text.spelling import as_key, lowered, unaccented

UNLISTED_PRIOR = 3e-7
TOO_COMMON = 4e-4  # Zipf 5.6
# A stem with under this share of the word's frequency is a coincidence: `Vegas` is no plural of `Vega`.
_MIN_STEM_SHARE = 0.12
# A word this many times commoner in English is read as English, so that mixed streams agree on its key.
_LOAN_RATIO = 4
_CONTRACTION_RATIO = 8
_MARKUP = {"rt", "via", "http", "https", "www"}
_STRETCH = re.compile(r"([^\W\d])\1\1+")
_SCRIPT_SAMPLE = 300


class Lexicon:
    """Its methods take words as `spelling.lowered` gives them."""

    def __init__(self, language: str) -> None:
        self.language = language
        self.grammar = GRAMMARS.get(language, Grammar())
        self.frequency = languages.frequencies(language).of
        self._endings = tuple(self.grammar.endings)
        stop_words = {lowered(word) for word in languages.stop_words(language)}
        self.stop_words = frozenset(stop_words | _MARKUP | self._bare_contractions(stop_words))
        commonest = islice(chain.from_iterable(languages.words_by_rarity(language)), _SCRIPT_SAMPLE)
        self._scripts = _main_scripts(stop_words) | _main_scripts(set(commonest))

    def owner(self, word: str) -> "Lexicon":
        """The lexicon that should judge a word met in this language's text."""
        script = "LATIN" if word.isascii() else script_of(word)
        if script not in self._scripts:
            return lexicon(LANGUAGE_OF_SCRIPT.get(script, self.language))
        if self.language == ENGLISH or word in self.stop_words:
            return self
        english = lexicon(ENGLISH)
        return english if english.frequency(word) > _LOAN_RATIO * self.frequency(word) else self

    def fold(self, word: str) -> tuple[str, float]:
        """The word's key and prior."""
        frequency = self.frequency(word)
        if not frequency and (self.grammar.digraphs or _STRETCH.search(word)):
            word, frequency = self._respelled(word)
        stem = word
        if word.endswith(self._endings) or self.grammar.prefixes:
            stem, frequency = self._stem(word, frequency)
        if stem.isascii():
            return as_key(stem), frequency or UNLISTED_PRIOR
        if self.language in ("ja", "zh"):
            # Japanese too, since a text in kanji alone may be taken for Chinese.
            stem = stem.translate(languages.simplified_characters())
            return as_key(stem), max(frequency, self.frequency(stem)) or UNLISTED_PRIOR
        bare = unaccented(stem)
        if bare != stem and self._may_drop_accents(stem, bare):
            frequency = max(frequency, self.frequency(bare))
            stem, frequency = self._stem(bare, frequency) if stem == word else (bare, frequency)
        return as_key(stem), frequency or UNLISTED_PRIOR

    def _bare_contractions(self, stop_words: set[str]) -> set[str]:
        """`dont` and `thats`, but not `hell` and `shed`, which are common as words of their own."""
        if self.language != ENGLISH:
            return set()
        endings = ["n't", "'t", "'s", "'d", "'m", "'ll", "'re", "'ve"]
        return {
            bare
            for head in stop_words
            for ending in endings
            if self.frequency(head + ending)
            > _CONTRACTION_RATIO * self.frequency(bare := as_key(head + ending))
        }

    def _respelled(self, word: str) -> tuple[str, float]:
        """The listed word behind `goooal` or `Muenchen`, if there is one."""
        spellings = [word.replace(*pair) for pair in self.grammar.digraphs.items() if pair[0] in word]
        spellings += [_STRETCH.sub(r"\1\1", word), _STRETCH.sub(r"\1", word)]
        frequency, likeliest = max((self.frequency(spelling), spelling) for spelling in spellings)
        return (likeliest, frequency) if frequency else (word, 0.0)

    def _stem(self, word: str, frequency: float) -> tuple[str, float]:
        grammar = self.grammar
        if word.endswith(self._endings) and not word.endswith("ss"):
            stems = [word[: -len(old)] + new for old, new in grammar.endings.items() if word.endswith(old)]
        elif word.startswith(grammar.prefixes):
            stems = [word[len(prefix) :] for prefix in grammar.prefixes if word.startswith(prefix)]
        else:
            return word, frequency
        best, best_frequency = word, _MIN_STEM_SHARE * frequency
        for stem in stems:
            stem_frequency = self.frequency(stem)
            # No word is reduced to a very common stem: `news` is not `new`.
            usable = len(stem) >= grammar.min_stem_length and stem not in self.stop_words
            if usable and best_frequency < stem_frequency < TOO_COMMON:
                best, best_frequency = stem, stem_frequency
        return best, max(frequency, best_frequency)

    def _may_drop_accents(self, word: str, bare: str) -> bool:
        if not self.grammar.unaccented_ratio or any(letter in word for letter in self.grammar.own_letters):
            return False
        frequency = self.frequency(word)
        return not frequency or self.frequency(bare) < self.grammar.unaccented_ratio * frequency


def _main_scripts(words: set[str]) -> set[str]:
    counts = Counter(map(script_of, words))
    return {script for script, count in counts.items() if count > len(words) / 4}


@cache
def lexicon(language: str) -> Lexicon:
    """Only for `known_languages()`, so the cache is bounded: about half a megabyte a language."""
    return Lexicon(language)
