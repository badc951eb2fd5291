"""Sets aside a post or command that makes the engine raise an exception.

The exception may have left the state half changed. So the partition is dropped and recovered from its
checkpoint, and this time the post or command is skipped.
"""

import logging
from collections import defaultdict

from hubbub_schemas.errors import HubbubError
from hubbub_schemas.records import DeadLetter
from hubbub_workers.backends.log import Record
from hubbub_workers.detector.fold import ApplyError, PartitionState, Place
from hubbub_workers.logs.dead_letters import dead_letter

WINDOW_SECONDS = 3_600
logger = logging.getLogger(__name__)


class SetAsideError(Exception):
    """Asks the caller to write the dead letter, drop the partition's state, and claim it again."""

    def __init__(self, letter: DeadLetter) -> None:
        self.letter = letter


class Failures:
    """Shared by all of a detector's partitions, since it must survive the restart of their loops."""

    def __init__(self, max_failures: int) -> None:
        self._limit = max_failures
        # The key includes the record's time, because a log that was replaced reuses the same offsets.
        self._skipped: dict[tuple[int, int, float], set[Place]] = defaultdict(set)

    def places_to_skip(self, record: Record, state: PartitionState) -> set[Place]:
        """Also counts them in the state, so that a restart does not reset the count of failures."""
        places = self._skipped.get((record.partition, record.offset, record.time), set())
        if places:
            state.failure_times = _recent(state.failure_times, record) + [record.time] * len(places)
        return places

    def response(self, error: ApplyError, source: str, record: Record, state: PartitionState) -> Exception:
        """What to raise: `SetAsideError`, or past the limit an error that ends the detector."""
        where, cause = f"{source} offset {record.offset}", error.__cause__
        reason = f"applying {error.what} raised {cause!r}"
        logger.error("a fault in Hubbub, at %s: %s. Please report it", where, reason, exc_info=cause)
        if len(_recent(state.failure_times, record)) >= self._limit:
            return HubbubError(
                f"More than {self._limit} posts or commands in an hour could not be applied, so the detector "
                f"stops and leaves the rest in the log. The next is at {where}: {reason}. Install a release "
                "without this fault, or raise --max-failures to set them all aside."
            )
        self._skipped[record.partition, record.offset, record.time].add(error.place)
        logger.error("%s is set aside, and the detector goes back to its checkpoint", error.what)
        return SetAsideError(dead_letter(source, record._replace(value=error.value), reason))


def _recent(times: list[float], record: Record) -> list[float]:
    return [time for time in times if time > record.time - WINDOW_SECONDS]
