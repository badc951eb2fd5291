"""A loop that misses its cancellation keeps its process from stopping."""

import asyncio


async def obeys_every_cancellation(call):
    """Cancels a loop of `call` at many points of it."""
    stopped = []

    async def repeat():
        while not asyncio.current_task().cancelling():
            await call()
            await asyncio.sleep(0)  # in case the answer was in memory

    for attempt in range(100):
        looping = asyncio.create_task(repeat())
        await asyncio.sleep(attempt // 20 * 0.002)
        for _ in range(attempt % 20):
            await asyncio.sleep(0)
        looping.cancel()
        await asyncio.wait([looping])
        stopped.append(looping.cancelled())
    return all(stopped)
