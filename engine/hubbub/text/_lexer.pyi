from hubbub.text._vocabulary import Vocabulary
from hubbub_schemas.extraction import Extraction

class Lexer:
    def __init__(
        self,
        vocabulary: Vocabulary,
        *,
        max_words: int,
        max_tags: int,
        max_mentions: int,
        handle_prior: float,
    ) -> None: ...
    def read(self, text: str, language: str | None, tags: list[str] | None) -> Extraction: ...
