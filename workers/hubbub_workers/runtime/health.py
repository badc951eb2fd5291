"""Whether a process's loops are making progress, which is how a silent hang gets noticed."""

from hubbub_workers.runtime.clock import Clock

STALL_SECONDS = 120


class Health:
    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._beats: dict[str, float] = {}
        self._waiting: dict[str, str] = {}

    def working(self, loop: str) -> None:
        self._beats[loop] = self._clock.monotonic()
        self._waiting.pop(loop, None)

    def waiting(self, loop: str, reason: str) -> None:
        """The loop is alive, but cannot do its work yet."""
        self._beats[loop] = self._clock.monotonic()
        self._waiting[loop] = reason

    def finished(self, loop: str) -> None:
        self._beats.pop(loop, None)
        self._waiting.pop(loop, None)

    def stalls(self) -> list[str]:
        """Reasons to restart the process."""
        now = self._clock.monotonic()
        return [
            f"{loop} has made no progress for {now - beat:.0f} s"
            for loop, beat in self._beats.items()
            if now - beat > STALL_SECONDS
        ]

    def obstacles(self) -> list[str]:
        """Reasons why the process is not ready."""
        return self.stalls() + [f"{loop}: {reason}" for loop, reason in self._waiting.items()]
