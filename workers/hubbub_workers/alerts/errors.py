"""The errors of watches. Every process imports them, so this module loads nothing else of alerts."""

from hubbub_schemas.errors import HubbubError


class NoSuchWatchError(HubbubError):
    def __init__(self, stream: str) -> None:
        super().__init__(f"Stream {stream} has no such watch. /v1/watches lists those that it has.")
