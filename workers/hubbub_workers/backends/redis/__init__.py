"""The cluster's store, in Redis."""

from collections.abc import AsyncIterator
from contextlib import aclosing, asynccontextmanager

from hubbub_schemas.cluster import RedisSettings
from hubbub_workers.backends.redis.connection import Connection
from hubbub_workers.backends.redis.store import RedisStore
from hubbub_workers.backends.store import Caps

_DEFAULT_CAPS = Caps()


@asynccontextmanager
async def open_redis_store(settings: RedisSettings, caps: Caps = _DEFAULT_CAPS) -> AsyncIterator[RedisStore]:
    """Raises `UnavailableError` while Redis does not answer."""
    async with aclosing(Connection(settings)) as connection:
        await connection.check()
        yield RedisStore(connection, caps)
