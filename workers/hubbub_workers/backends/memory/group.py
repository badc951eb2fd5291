"""The consumer group that divides the partitions of the posts among the extractors."""

from collections.abc import Sequence

from hubbub_workers.backends.log import Record
from hubbub_workers.runtime.clock import Clock

SESSION_SECONDS = 6.0


class ConsumerGroup:
    def __init__(self, partitions: int, clock: Clock) -> None:
        self.committed = [0] * partitions
        self._clock = clock
        self._last_seen: dict[object, float] = {}
        self._positions: dict[object, dict[int, int]] = {}

    def poll(self, member: object) -> dict[int, int]:
        """The next offset in each of the member's partitions, which it advances as it reads.

        A member joins by polling, and is dropped if it does not poll for `SESSION_SECONDS`.
        """
        now = self._clock.monotonic()
        self._last_seen[member] = now
        self._last_seen = {each: at for each, at in self._last_seen.items() if now - at < SESSION_SECONDS}
        if self._last_seen.keys() != self._positions.keys():
            self._rebalance()
        return self._positions[member]

    def commit(self, member: object, records: Sequence[Record]) -> None:
        for record in records:
            if record.partition in self._positions.get(member, ()):
                self.committed[record.partition] = record.offset + 1

    def leave(self, member: object) -> None:
        self._last_seen.pop(member, None)
        self._rebalance()

    def _rebalance(self) -> None:
        """Every member starts again at what is committed, even in a partition that it keeps."""
        offsets, members = list(enumerate(self.committed)), len(self._last_seen)
        self._positions = {each: dict(offsets[turn::members]) for turn, each in enumerate(self._last_seen)}
