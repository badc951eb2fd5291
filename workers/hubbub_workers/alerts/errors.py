"""Apart from the rest, since every process loads it to answer errors."""

from hubbub_schemas.errors import HubbubError


class NoSuchWatchError(HubbubError):
    def __init__(self, stream: str) -> None:
        super().__init__(f"Stream {stream} has no such watch. /v1/watches lists those that it has.")
