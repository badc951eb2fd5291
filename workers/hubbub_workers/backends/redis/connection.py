"""Runs the operations of store.lua, and turns Redis's failures into ours."""

import asyncio
import logging
import re
import secrets
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from importlib.resources import files
from typing import Any
from urllib.parse import unquote, urlsplit

from redis import exceptions
from redis.asyncio import BlockingConnectionPool, Redis, SSLConnection
from redis.asyncio.connection import AbstractConnection
from redis.asyncio.retry import Retry
from redis.backoff import NoBackoff

from hubbub_schemas.cluster import DEFAULT_REDIS_URL, RedisSettings
from hubbub_schemas.errors import HubbubError, NewerFormatError
from hubbub_workers.backends.tls import tls_context
from hubbub_workers.runtime.errors import DeposedError, UnavailableError

FORMAT_VERSION = 1
MAX_CONNECTIONS = 32
# A demoted server still answers reads, so a process that never writes has to connect anew now and then.
RECONNECT_SECONDS = 30.0
_SCRIPT = files(__package__).joinpath("store.lua").read_text(encoding="utf-8")
_COMMANDS = ["EVALSHA", "SCRIPT|LOAD", "SELECT", *sorted(set(re.findall(r"redis\.call\('(\w+)'", _SCRIPT)))]
# Inside a script a missing right has no code of its own, and Redis 7.2 changed its wording.
_NO_RIGHT = re.compile(r"NOPERM|no permissions|user executing the script|ACL failure")
_CLUSTER_MODE = re.compile(r"Hash slot not served|The cluster is down|cluster mode|in a cluster node")
# Trying again does not help with answers that hold one of these.
_REMEDIES = {
    "CERTIFICATE_VERIFY_FAILED": "its certificate is not trusted. Check --redis-ca-file and the host's name",
    "WRONGTYPE": "another program uses its keys. Choose another --redis-prefix",
    "DB index is out of range": "it has no such database. Check the number at the end of --redis-url",
    "unknown command": "it does not run scripts or streams. Give the address of a Redis primary",
    "protected mode": "it is in protected mode. Give it a password, and set --redis-password",
}
logger = logging.getLogger(__name__)


class _Pool(BlockingConnectionPool):
    """Its connections expire, since after a failover only a new one reaches the new primary."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._good_until: dict[AbstractConnection, float] = {}

    def expire(self) -> None:
        """Calls that are under way finish on their old connections."""
        self._good_until.clear()

    async def ensure_connection(self, connection: AbstractConnection) -> None:
        if (now := asyncio.get_running_loop().time()) >= self._good_until.get(connection, now):
            self._good_until[connection] = now + RECONNECT_SECONDS
            await connection.disconnect(nowait=True)
        await super().ensure_connection(connection)


class Connection:
    def __init__(self, settings: RedisSettings) -> None:
        options = _options(settings)
        self.name = f"Redis at {options['host']}:{options['port']}"
        self.prefix, self._timeout = settings.redis_prefix, settings.redis_timeout
        self._pool = _Pool(**options)
        self._redis = Redis.from_pool(self._pool)
        self._script = self._redis.register_script(_SCRIPT)

    async def run(self, operation: str, *arguments: bytes | str | float) -> Any:
        # The random text becomes the epoch if the store turns out to be empty.
        preamble = operation, self.prefix, FORMAT_VERSION, secrets.token_hex(8)
        async with self._deadline():
            return await self._script(keys=[f"{self.prefix}:meta"], args=(*preamble, *arguments))

    async def check(self) -> None:
        """Refuses a newer format, and warns of a server that may lose what it has acknowledged."""
        await self.run("epoch")
        async with self._deadline():
            try:
                found = await self._redis.config_get("append*") | await self._redis.config_get("maxmem*")
            except exceptions.ResponseError:
                # Hosted services often forbid CONFIG.
                return
        if (found.get("appendonly"), found.get("appendfsync")) != ("yes", "always"):
            logger.warning(
                "%s does not sync every write, so its crash may take back events that clients have seen. "
                "Set appendonly yes and appendfsync always.",
                self.name,
            )
        if found.get("maxmemory-policy", "noeviction") != "noeviction":
            logger.warning("%s may evict checkpoints. Set maxmemory-policy noeviction.", self.name)

    async def aclose(self) -> None:
        with suppress(exceptions.RedisError, OSError):
            await self._redis.aclose()

    @asynccontextmanager
    async def _deadline(self) -> AsyncIterator[None]:
        try:
            async with asyncio.timeout(self._timeout):
                yield
        except (exceptions.RedisError, OSError) as failure:
            error = self._explain(failure)
            if isinstance(error, UnavailableError):
                self._pool.expire()
            raise error from None

    def _explain(self, failure: Exception) -> HubbubError:
        code, _, detail = str(failure).partition(" ")
        if code == "DEPOSED":
            return DeposedError(detail)
        if code == "NEWER":
            return NewerFormatError(f"The store in {self.name}", int(detail), FORMAT_VERSION)
        if reason := self._permanent_cause(failure):
            return HubbubError(f"{self.name} cannot be used: {reason}.")
        if isinstance(failure, exceptions.ReadOnlyError | exceptions.MasterDownError):
            return UnavailableError(
                f"{self.name} is a replica; unless a failover is under way, point --redis-url at the primary"
            )
        if isinstance(failure, exceptions.ResponseError | exceptions.BusyLoadingError):
            # Redis is full, is loading, or cannot write to its disk.
            return UnavailableError(f"{self.name} is not ready ({failure})")
        return UnavailableError(
            f"{self.name} does not answer; if it is running, check the address and TLS settings"
        )

    def _permanent_cause(self, failure: Exception) -> str | None:
        said = str(failure)
        if isinstance(failure, exceptions.AuthenticationError):
            return "the credentials are refused. Check --redis-username and --redis-password"
        if isinstance(failure, exceptions.NoPermissionError) or _NO_RIGHT.search(said):
            return (
                f"the user lacks rights. Let it read and write the keys {self.prefix}:*, and run the "
                f"commands {', '.join(_COMMANDS)}"
            )
        if isinstance(failure, exceptions.AskError) or _CLUSTER_MODE.search(said):
            return "it is part of a Redis Cluster, which is not supported. Give the address of one primary"
        return next((remedy for sign, remedy in _REMEDIES.items() if sign in said), None)


def _options(settings: RedisSettings) -> dict[str, Any]:
    url = urlsplit(settings.redis_url.get_secret_value() if settings.redis_url else DEFAULT_REDIS_URL)
    password = settings.redis_password
    options = {
        "host": url.hostname,
        "port": url.port or 6379,
        "db": int(url.path.lstrip("/") or 0),
        "username": settings.redis_username or unquote(url.username or "") or None,
        "password": password.get_secret_value() if password else unquote(url.password or "") or None,
        "protocol": 2,
        "max_connections": MAX_CONNECTIONS,
        # Each call has our own deadline. redis-py's uses `wait_for`, which can swallow a cancellation.
        "timeout": None,
        "socket_timeout": None,
        "socket_connect_timeout": settings.redis_timeout,
        # One retry covers a pooled connection that died unnoticed. The caller waits out real outages.
        "retry": Retry(NoBackoff(), 1, (exceptions.ConnectionError,)),
    }
    if url.scheme == "redis":
        return options
    certificates = settings.redis_ca_file, settings.redis_cert_file, settings.redis_key_file
    # redis-py would report a bad file as a server that is down.
    tls_context(*certificates)
    names = "ssl_ca_certs", "ssl_certfile", "ssl_keyfile"
    paths = {name: str(file) for name, file in zip(names, certificates, strict=True) if file}
    return {**options, **paths, "connection_class": SSLConnection}
