"""For languages such as Turkish, which add one affix after another to a word that can stand alone."""

import re
from dataclasses import dataclass, field

from hubbub.text.inflection.stemmer import FrequencyOf

# A base with under this share of the word's frequency is a coincidence.
_MIN_BASE_SHARE = 0.25
_MIN_UNLISTED_LENGTH = 5


@dataclass(frozen=True)
class Affixes:
    endings: str = ""
    """Separated by spaces. `old>new` is an ending that replaces another."""
    prefixes: str = ""
    min_length: int = 3
    linking_letters: str = ""
    """They stand between a vowel and an ending, but may as well be the last letter of a name."""
    softened: dict[str, str] = field(default_factory=dict)
    """A base's last letter before an ending, and what it is without one."""


class AffixStemmer:
    """Takes off affixes while that leaves a listed word. An unlisted name loses all that looks like one."""

    def __init__(self, affixes: Affixes, frequency: FrequencyOf, stop_words: frozenset[str]) -> None:
        self._affixes, self._frequency, self._stop_words = affixes, frequency, stop_words
        self._endings = [ending.partition(">")[::2] for ending in affixes.endings.split()]
        self._prefixes = affixes.prefixes.split()
        tails = {*(old for old, _ in self._endings), *affixes.linking_letters}
        self._tail_lengths, self._tails = sorted(set(map(len, tails))), tails
        self._head = re.compile(f"[{''.join(self._prefixes)}]*" if self._prefixes else "")

    def stem(self, word: str) -> tuple[str, float]:
        frequency = self._frequency(word)
        while base := self._listed_base(word):
            word, frequency = base, max(frequency, self._frequency(base))
        return (word, frequency) if frequency else (self._unlisted_stem(word), 0.0)

    def _listed_base(self, word: str) -> str | None:
        frequency = self._frequency(word)
        bases = self._bases(word)
        if not frequency:  # A rare form may be two affixes away from any that is listed.
            bases += [shorter for base in bases for shorter in self._bases(base)]
        # The longest is taken, since the base itself may end in what looks like an affix.
        listed = [base for base in bases if self._frequency(base) > _MIN_BASE_SHARE * frequency]
        return max(listed, key=lambda base: (len(base), self._frequency(base)), default=None)

    def _bases(self, word: str) -> list[str]:
        bases = [word[: -len(old)] + new for old, new in self._endings if word.endswith(old)]
        bases += [hardened for base in bases if (hardened := self._hardened(base)) != base]
        bases += [word[len(prefix) :] for prefix in self._prefixes if word.startswith(prefix)]
        shortest = self._affixes.min_length
        return [base for base in bases if shortest <= len(base) < len(word) and base not in self._stop_words]

    def _hardened(self, base: str) -> str:
        return base[:-1] + self._affixes.softened.get(base[-1:], base[-1:])

    def _unlisted_stem(self, word: str) -> str:
        if head := self._head.match(word):
            word = word[min(head.end(), max(0, len(word) - _MIN_UNLISTED_LENGTH + 1)) :]
        ends = {len(word)}  # Where a row of endings can begin.
        for end in range(len(word), 0, -1):
            if end in ends:
                ends |= {
                    end - n for n in self._tail_lengths if n <= end and word[end - n : end] in self._tails
                }
        return self._hardened(word[: max(min(ends), _MIN_UNLISTED_LENGTH)])
