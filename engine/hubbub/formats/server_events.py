"""Server-sent events, which Mastodon streams and `curl` saves."""

import re
from collections.abc import Iterable, Iterator

from hubbub.formats.decoding import LINE_TOO_LONG, MAX_LINE_LENGTH
from hubbub.formats.json_values import Broken
from hubbub.formats.values import Record

_EVENTS_START = re.compile(r"(?::(?:\)|thump)\n+)+(?:event: |\Z)|event: [\w.]+\ndata: ")


class EventJoiner:
    """Takes lines one by one. `size` is that of the event so far."""

    def __init__(self) -> None:
        self.size = 0
        self._name = ""
        self._data: list[str] = []

    def add(self, line: str) -> Record | None:
        """The event that this line ends, as a Mastodon websocket would frame it."""
        field, _, value = line.partition(":")
        if field == "event":
            self._name = value.strip()
        elif field == "data":
            self._data.append(value.removeprefix(" "))
            self.size += len(line)
        elif not line and self._data:
            event = {"event": self._name, "payload": "\n".join(self._data).strip()}
            self.size, self._name, self._data = 0, "", []
            return event
        return None


def looks_like_events(head: str) -> bool:
    return bool(_EVENTS_START.match(head)) and head.strip() != ":)"


def saved_events(lines: Iterable[str | None]) -> Iterator[tuple[int, object]]:
    """Each event with the line of its last data."""
    joiner, number = EventJoiner(), 0
    for number, line in enumerate(lines, 1):
        if line is None or joiner.size > MAX_LINE_LENGTH:
            joiner = EventJoiner()
            yield number, Broken(f"the event is {LINE_TOO_LONG}")
        elif event := joiner.add(line):
            yield number - 1, event
    if event := joiner.add(""):
        yield number, event
