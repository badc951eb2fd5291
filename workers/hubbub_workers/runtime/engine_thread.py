"""The one thread of a process that runs the engine.

More would gain nothing: they would compete for the GIL with each other and with the event loop, which
answers requests and renews the leases.
"""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Result = TypeVar("Result")
_THREAD = ThreadPoolExecutor(1, "engine")


async def compute(work: Callable[[], Result]) -> Result:
    return await asyncio.get_running_loop().run_in_executor(_THREAD, work)
