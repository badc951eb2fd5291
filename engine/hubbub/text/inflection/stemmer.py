"""What the lexicon asks of a stemmer."""

from collections.abc import Callable
from typing import Protocol, TypeAlias

FrequencyOf: TypeAlias = Callable[[str], float]


class Stemmer(Protocol):
    """Its methods take words as `spelling.lowered` gives them."""

    def stem(self, word: str) -> tuple[str, float]:
        """What the word's forms share, and their frequency, or 0 if none of them is listed."""
