from collections.abc import Callable
from enum import IntEnum

from hubbub.text.readings import Reader
from hubbub_schemas.extraction import Extraction

class Use(IntEnum):
    NONE = 0
    IN_NAMES = 1
    ENTITY = 2

class Reading:
    key: str
    form: str
    prior: float
    use: Use
    def __init__(
        self,
        key: str,
        form: str,
        prior: float,
        use: Use,
        spelling: str = "",
        listed: bool = False,
        trimmed: bool = False,
        parts: tuple[str, ...] = (),
    ) -> None: ...

class Lexer:
    remembered: int
    def __init__(
        self,
        reader_of: Callable[[str], Reader],
        *,
        most_words: int,
        most_tags: int,
        most_mentions: int,
        handle_prior: float,
        memory: int,
    ) -> None: ...
    def extract(
        self, texts: list[str], languages: list[str | None], tags: list[list[str] | None]
    ) -> list[Extraction]: ...
