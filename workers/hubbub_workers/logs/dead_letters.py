"""Sets unusable records aside, up to a rate, so that a broken producer or release cannot discard a stream."""

import logging
from collections import deque
from collections.abc import Sequence

from hubbub_schemas.errors import HubbubError
from hubbub_schemas.records import DeadLetter
from hubbub_workers.backends.log import Log, Outgoing, Record, Topic
from hubbub_workers.runtime import metrics
from hubbub_workers.runtime.clock import Clock

KEPT_BYTES = 100_000
WINDOW_SECONDS = 60
logger = logging.getLogger(__name__)


def dead_letter(source: str, record: Record, reason: str) -> DeadLetter:
    start = record.value[:KEPT_BYTES].decode(errors="backslashreplace")
    return DeadLetter(reason=reason, source=source, offset=record.offset, value=start)


async def set_aside(log: Log, letters: Sequence[DeadLetter]) -> None:
    await log.append(Topic.DEAD_LETTERS, [Outgoing(0, letter.encode()) for letter in letters])
    metrics.DEAD_LETTERS.inc(len(letters))
    first = letters[0]
    logger.warning(
        "%d unusable records went to %s; the first, at %s offset %d: %r",
        *(len(letters), log.name(Topic.DEAD_LETTERS), first.source, first.offset, first.reason),
    )


class DeadLetterRate:
    def __init__(self, per_minute: int, clock: Clock) -> None:
        self._limit, self._clock = per_minute, clock
        self._times: deque[float] = deque()

    @property
    def room(self) -> int:
        """How many more records may be set aside now."""
        while self._times and self._times[0] < self._clock.monotonic() - WINDOW_SECONDS:
            self._times.popleft()
        return self._limit - len(self._times)

    def count(self, letters: int) -> None:
        self._times.extend([self._clock.monotonic()] * letters)

    def refusal(self, letter: DeadLetter) -> HubbubError:
        return HubbubError(
            f"More than {self._limit} records in a minute could not be used, so the extractor stops and "
            f"leaves the rest in the log. The next is at {letter.source} offset {letter.offset}: "
            f"{letter.reason}. Mend the producer, or raise --max-dead-letters to set them all aside."
        )
