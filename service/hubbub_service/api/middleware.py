"""What applies to every HTTP request: the limit on its body, its timing, and the `nosniff` header."""

import time

from starlette.datastructures import Headers
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from hubbub_service.api.problems import problem
from hubbub_workers.runtime import metrics


class BodyLimit:
    def __init__(self, app: ASGIApp, limit: int) -> None:
        self._app, self._limit = app, limit
        self._refusal = f"The body is over the limit of {limit:,} bytes. Send it in parts."

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        if int(Headers(scope=scope).get("content-length", 0)) > self._limit:
            return await problem(413, self._refusal)(scope, receive, send)
        received = 0

        async def receive_within_limit() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if received > self._limit:
                raise HTTPException(413, self._refusal)
            return message

        return await self._app(scope, receive_within_limit, send)


class Timing:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        started = time.monotonic()

        async def send_and_time(message: Message) -> None:
            if message["type"] == "http.response.start":
                # The label is the route's pattern, since the path would give a label for every story.
                route = getattr(scope.get("route"), "path", "other")
                metrics.HTTP_SECONDS.labels(route, message["status"]).observe(time.monotonic() - started)
                message["headers"] = [*message["headers"], (b"x-content-type-options", b"nosniff")]
            await send(message)

        await self._app(scope, receive, send_and_time if scope["type"] == "http" else send)
