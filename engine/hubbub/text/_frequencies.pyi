from collections.abc import Callable, Iterable

class Frequencies:
    def __init__(self, words_by_rarity: Iterable[list[str]]) -> None: ...
    def of(self, word: str) -> float: ...

class Guesser:
    def __init__(
        self,
        commonest: dict[str, Iterable[list[str]]],
        handicaps: dict[str, int],
        frequencies_of: Callable[[str], Frequencies],
    ) -> None: ...
