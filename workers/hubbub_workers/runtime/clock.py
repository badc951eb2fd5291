"""The workers' only source of the time, so that a test can give them another.

Sleeps and timeouts follow the event loop's clock, which a test replaces together with this one.
"""

import time
from collections.abc import Callable
from datetime import UTC, datetime
from typing import NamedTuple


class Clock(NamedTuple):
    time: Callable[[], float]
    """Epoch seconds."""
    monotonic: Callable[[], float]
    cpu: Callable[[], float]
    """Seconds that the calling thread has computed."""

    def now(self) -> datetime:
        return datetime.fromtimestamp(self.time(), UTC)


SYSTEM_CLOCK = Clock(time.time, time.monotonic, time.thread_time)
