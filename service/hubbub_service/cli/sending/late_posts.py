"""Tells the sender of a file that its posts were accepted, but were too old for their stream to count."""

import asyncio
import logging
import time
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from typing import TypeAlias

from hubbub_schemas.errors import HubbubError
from hubbub_schemas.responses import Status
from hubbub_service.wording import counted

AskStatus: TypeAlias = Callable[[], Awaitable[Status]]
SETTLING_SECONDS, POLL_SECONDS = 2.0, 0.05
logger = logging.getLogger(__name__)


@asynccontextmanager
async def warning_of_late_posts(ask: AskStatus) -> AsyncIterator[None]:
    before = await _status(ask, 0)
    yield
    after = before and await _status(ask, SETTLING_SECONDS)
    if before and after and after.late > before.late:
        logger.warning(
            "%s%s did not count, being dated too far from the time of stream %s. "
            "Send history to a stream of its own, as with --stream history.",
            "At least " if after.lag_records else "",
            counted(after.late - before.late, "post"),
            after.stream,
        )


async def _status(ask: AskStatus, seconds: float) -> Status | None:
    """Waits up to `seconds` for the lag to reach 0. None if the stream is new or the request fails."""
    due = time.monotonic() + seconds
    try:
        while (status := await ask()).lag_records and time.monotonic() < due:
            await asyncio.sleep(POLL_SECONDS)
    except HubbubError:
        return None
    return status
