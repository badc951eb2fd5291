"""Serves the page's files."""

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route
from starlette.staticfiles import StaticFiles

from hubbub_service.page.bundle import STATIC

POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"
)
# `no-cache` has the browser ask each time, so it never mixes the modules of two releases.
_HEADERS = {"Content-Security-Policy": POLICY, "Referrer-Policy": "no-referrer", "Cache-Control": "no-cache"}


def page_routes() -> list[Route]:
    files = StaticFiles(directory=STATIC)

    async def serve(request: Request) -> Response:
        response = await files.get_response(request.path_params.get("path", "index.html"), request.scope)
        response.headers.update(_HEADERS)
        return response

    return [Route(path, serve, include_in_schema=False) for path in ("/", "/static/{path:path}")]
