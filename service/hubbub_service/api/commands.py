"""Sends an operator's command to its detector through the log, and waits to see it applied."""

import asyncio
import time
from contextlib import suppress
from typing import Any

from fastapi import Response

from hubbub_schemas.errors import InputError
from hubbub_schemas.records import Command
from hubbub_schemas.responses import Pending
from hubbub_service.api.access import CurrentCaller
from hubbub_service.api.problems import documented
from hubbub_service.api.services import Services
from hubbub_workers.backends.log import MAX_RECORD_BYTES, Outgoing, Topic, partition_of
from hubbub_workers.runtime.errors import UnavailableError

WAIT_SECONDS = 5.0
POLL_SECONDS = 0.02
RESPONSES: dict[int | str, dict[str, Any]] = {
    202: {"model": Pending, "description": "Not applied within 5 seconds."},
    **documented(400, 413),
}


def pending() -> Response:
    return Response(Pending().model_dump_json(), 202, media_type="application/json")


async def send_as(api: Services, caller: CurrentCaller, command: Command) -> bool:
    """As `send`, for a command that goes in the log of actions."""
    return await send(api, command.model_copy(update={"by": caller.name}))


async def send(api: Services, command: Command) -> bool:
    """True once readers see its effect. False if they do not in time, though the command is durable."""
    api.backlog.refuse_during_outage()
    value = command.model_copy(update={"at": time.time()}).encode()
    if len(value) > MAX_RECORD_BYTES:
        raise InputError(f"The change is over the limit of {MAX_RECORD_BYTES:,} bytes. Make it shorter.")
    if not await api.streams.admit(command.stream):
        raise InputError(api.streams.refusal(command.stream))
    partition = partition_of(command.stream, api.log.partitions(Topic.UPDATES))
    (offset,) = await api.log.append(Topic.UPDATES, [Outgoing(partition, value)])
    with suppress(TimeoutError, UnavailableError):
        async with asyncio.timeout(WAIT_SECONDS):
            while (await api.store.positions()).get(partition, 0) <= offset:
                await asyncio.sleep(POLL_SECONDS)
            return True
    return False
