"""For languages such as Russian, in which one ending replaces another and the stem is often no word."""

import math
import re
from collections.abc import Callable
from functools import cached_property

import Stemmer as snowball  # type: ignore[import-not-found]

from hubbub.text import languages
from hubbub.text._frequencies import Frequencies

_MIN_STEM_LENGTH = 3
_MAX_CUTS = 3
# A form with under this share of its stem's frequency does not stand for the others.
_MIN_FORM_SHARE = 0.1


class EndingStemmer:
    """Cuts with the Snowball `algorithm`, or if there is none, cuts the longest of the `endings`."""

    def __init__(self, language: str, algorithm: str, endings: str, stop_words: frozenset[str]) -> None:
        self._language, self._stop_words = language, stop_words
        self._frequency = languages.frequencies(language).of
        self._in_english = languages.frequencies(languages.ENGLISH).of
        self._cut_all: Callable[[list[str]], list[str]]
        if algorithm:
            # It holds the interpreter's lock while it works, so threads can share it.
            self._cut_all = snowball.Stemmer(algorithm, 0).stemWords
        else:
            ending = re.compile(f"(?<=.{{{_MIN_STEM_LENGTH}}})(?:{'|'.join(endings.split())})$")
            # Ukrainian changes this vowel before an ending: `Київ`, `Києва`.
            vowel = re.compile("їв$")
            self._cut_all = lambda words: [vowel.sub("єв", ending.sub("", word)) for word in words]

    def stem(self, word: str) -> tuple[str, float]:
        frequency = self._frequency(word)
        if self._in_english(word) >= frequency > 0:
            return word, frequency  # A name such as `Obama` keeps the key that it has in English posts.
        frequencies, english_forms = self._listed
        stem = self._stem(word, frequency)
        return english_forms.get(stem, stem), max(frequency, frequencies.of(stem))

    def _stem(self, word: str, frequency: float) -> str:
        """A stem can look inflected: one cut leaves `прорыв` of `прорыва`, but `прор` of `прорыв`.

        So cutting stops at the first stem that other listed forms have, and goes on while there is none.
        """
        of_stem = self._listed[0].of
        for _ in range(_MAX_CUTS):
            shorter = self._cut_once(word)
            for stem in [*(word[:end] for end in range(len(word), len(shorter), -1)), shorter]:
                if of_stem(stem) > max(_MIN_FORM_SHARE * frequency, self._frequency(stem) / 2):
                    return stem
            word = shorter
        return word

    def _cut_once(self, word: str) -> str:
        shorter = self._cut_all([word])[0]
        return shorter if len(shorter) >= _MIN_STEM_LENGTH else word

    @cached_property
    def _listed(self) -> tuple[Frequencies, dict[str, str]]:
        """Each stem's frequency in all its forms, and the shortest usual form that English has too."""
        totals: dict[str, float] = {}
        shared: list[tuple[str, str, float]] = []
        stop_words, in_english = self._stop_words, self._in_english
        for rarity, words in enumerate(languages.words_by_rarity(self._language)):
            frequency = 10 ** (-rarity / 100)
            for word, shorter in zip(words, self._cut_all(words), strict=True):
                if word not in stop_words:
                    stem = shorter if len(shorter) >= _MIN_STEM_LENGTH else word
                    totals[stem] = totals.get(stem, 0.0) + frequency
                    if word.isascii() and in_english(word):
                        shared.append((stem, word, frequency))
        # The longest come first, so that the shortest form of a stem is the one that stays.
        shared.sort(key=lambda each: -len(each[1]))
        forms = {
            stem: word for stem, word, frequency in shared if frequency >= _MIN_FORM_SHARE * totals[stem]
        }
        by_rarity: list[list[str]] = [[] for _ in range(languages.RARITIES)]
        for stem, total in totals.items():
            by_rarity[round(-100 * math.log10(total))].append(stem)
        return Frequencies(by_rarity), forms
