"""What all the partitions of one detector share."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import TypeVar

from hubbub_schemas.settings import DetectionSettings, DetectorSettings
from hubbub_workers.backends.log import Log
from hubbub_workers.backends.store import Store
from hubbub_workers.backlog import Backlog
from hubbub_workers.health import Health

Result = TypeVar("Result")


@dataclass(frozen=True)
class Context:
    log: Log
    store: Store
    backlog: Backlog
    detection: DetectionSettings
    settings: DetectorSettings
    health: Health
    # One thread: more would only compete with the event loop, which renews the leases.
    engine_thread: ThreadPoolExecutor = field(default_factory=lambda: ThreadPoolExecutor(1, "detector"))

    async def compute(self, work: Callable[[], Result]) -> Result:
        return await asyncio.get_running_loop().run_in_executor(self.engine_thread, work)
