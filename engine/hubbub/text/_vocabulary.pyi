from collections.abc import Callable
from enum import IntEnum

from hubbub.text.readings import Reader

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
        cut_before: bool = False,
        cut_after: bool = False,
        parts: tuple[str, ...] = (),
    ) -> None: ...

class Vocabulary:
    def __init__(self, reader_of: Callable[[str], Reader], capacity: int) -> None: ...
    def __len__(self) -> int: ...
