"""A kind of route that reads any body as JSON, as `POST /v1/posts` does. `curl -d` calls it a form."""

from fastapi.routing import APIRoute
from starlette.datastructures import MutableHeaders
from starlette.types import Receive, Scope, Send


class JsonRoute(APIRoute):
    async def handle(self, scope: Scope, receive: Receive, send: Send) -> None:
        MutableHeaders(scope=scope)["content-type"] = "application/json"
        await super().handle(scope, receive, send)
