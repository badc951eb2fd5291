"""Waits out a log or store that is down."""

import asyncio
import logging
from collections.abc import Awaitable, Callable
from typing import TypeVar

from hubbub_workers.runtime import metrics
from hubbub_workers.runtime.errors import UnavailableError
from hubbub_workers.runtime.health import Health

Result = TypeVar("Result")
FIRST_PAUSE_SECONDS, MAX_PAUSE_SECONDS = 0.1, 2.0
logger = logging.getLogger(__name__)


async def retry_while_unavailable(call: Callable[[], Awaitable[Result]], health: Health, loop: str) -> Result:
    """Repeats `call` until it is not `UnavailableError`. Meanwhile `loop` shows as waiting."""
    pause, last_logged = FIRST_PAUSE_SECONDS, None
    while True:
        try:
            result = await call()
        except UnavailableError as error:
            metrics.BACKEND_FAILURES.inc()
            health.waiting(loop, str(error))
            if str(error) != last_logged:
                last_logged = str(error)
                logger.warning("%s is waiting: %s", loop, last_logged)
            await asyncio.sleep(pause)
            pause = min(2 * pause, MAX_PAUSE_SECONDS)
        else:
            if last_logged:
                logger.info("%s goes on", loop)
                health.working(loop)
            return result
