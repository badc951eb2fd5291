"""Makes two watches, receives their webhooks on loopback, and notes when each story was first listed."""

import time
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager

import aiohttp
import orjson
from aiohttp import web
from aiohttp.test_utils import RawTestServer

from loadtest.service.posts import PROBE_MARK

LIST_LENGTH = 20  # Of `GET /v1/stories`.
# A watch's name is what its webhooks measure.
WATCHES = {"listing": {"top": LIST_LENGTH}, "post": {"q": "probe*", "top": 200}}


class Webhooks:
    def __init__(self, on_probe: Callable[[int], None]) -> None:
        self._on_probe, self._last_list = on_probe, b""
        self._listed_at: dict[str, float] = {}
        self._received_at: dict[str, float] = {}

    @asynccontextmanager
    async def receiving(self, api: aiohttp.ClientSession) -> AsyncIterator[None]:
        async with RawTestServer(self._receive) as server:
            for name, rule in WATCHES.items():
                watch = rule | {"name": name, "to": [str(server.make_url(f"/{name}"))]}
                async with api.post("/v1/watches", json=watch) as response:
                    response.raise_for_status()
            yield

    def note_list(self, body: bytes, asked_at: float) -> None:
        if body != self._last_list:
            self._last_list = body
            for story in orjson.loads(body).get("stories", ()):
                self._listed_at.setdefault(story["id"], asked_at)

    def since_listing(self, after: float) -> list[float]:
        """For each story that alerted, the time from the first request whose answer listed it."""
        return [
            max(0.0, received - listed)
            for story_id, received in self._received_at.items()
            if (listed := self._listed_at.get(story_id, 0)) >= after
        ]

    async def _receive(self, request: web.BaseRequest) -> web.Response:
        if story := orjson.loads(await request.read())["data"].get("story"):
            if request.path == "/listing":
                self._received_at.setdefault(story["id"], time.monotonic())
            elif probe := PROBE_MARK.search(story["headline"].encode()):
                self._on_probe(int(probe[1]))
        return web.Response()
