"""A real redis-server that syncs every write, as the one in docker-compose.yml does."""

import secrets
from contextlib import suppress

import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from hubbub_schemas.cluster import RedisSettings
from tests.support.daemon import Daemon
from tests.support.processes import free_port

DURABLE = ("--appendonly", "yes", "--appendfsync", "always", "--save", "")


class RedisServer(Daemon):
    def __init__(self, folder, options=DURABLE, password=None):
        port = free_port()
        command = ["redis-server", *options, "--bind", "127.0.0.1", "--port", port, "--dir", folder]
        super().__init__(command, folder / "redis.log", port)
        self.folder, self.url = folder, f"redis://127.0.0.1:{port}"
        self.client = redis.Redis("127.0.0.1", port, password=password, retry=Retry(NoBackoff(), 0))

    def is_ready(self):
        with suppress(redis.ConnectionError, redis.TimeoutError):
            return self.client.ping()

    def settings(self, **changes):
        """Settings for keys that nobody has used."""
        fresh = {"redis_url": self.url, "redis_prefix": f"test-{secrets.token_hex(4)}"}
        return RedisSettings(**{**fresh, **changes})
