"""Names the query parameters that a route ignored, so that a misspelt filter does not go unnoticed."""

from collections.abc import Iterator
from urllib.parse import quote

from fastapi.dependencies.models import Dependant
from starlette.datastructures import QueryParams
from starlette.types import ASGIApp, Message, Receive, Scope, Send

# A proxy refuses an answer whose headers are over a few thousand bytes.
MAX_NAMES, MAX_NAME_CHARACTERS = 5, 40


class UnknownParameters:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_warning(message: Message) -> None:
            if message["type"] in ("http.response.start", "websocket.accept") and (text := _warning(scope)):
                message["headers"] = [*message.get("headers", ()), (b"hubbub-warning", text.encode())]
            await send(message)

        await self._app(scope, receive, send_with_warning if scope.get("query_string") else send)


def _warning(scope: Scope) -> str | None:
    # The page's routes have no dependant, and their parameters are read by its script.
    if not (dependant := getattr(scope.get("route"), "dependant", None)):
        return None
    known = set(_parameters(dependant))
    unknown = [name for name in QueryParams(scope["query_string"]) if name and name not in known]
    names = [quote(name[:MAX_NAME_CHARACTERS], safe="") for name in unknown[:MAX_NAMES]]
    more = f" and {len(unknown) - MAX_NAMES} more" if len(unknown) > MAX_NAMES else ""
    return f"Unknown query parameters were ignored: {', '.join(names)}{more}" if names else None


def _parameters(dependant: Dependant) -> Iterator[str]:
    for field in dependant.query_params:
        # A model that stands for the whole query has a parameter for each of its fields.
        if fields := getattr(field.field_info.annotation, "model_fields", None):
            yield from (each.alias or name for name, each in fields.items())
        else:
            yield field.alias
    for dependency in dependant.dependencies:
        yield from _parameters(dependency)
