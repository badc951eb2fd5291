"""Serves the page's files."""

from starlette.requests import Request
from starlette.responses import HTMLResponse, Response
from starlette.routing import Route
from starlette.staticfiles import StaticFiles

from hubbub_service.page.bundle import STATIC, read


def page_routes(*, remote_images: bool) -> list[Route]:
    files = StaticFiles(directory=STATIC)

    async def serve_page(_: Request) -> Response:
        # The scripts read this attribute, so that they ask for no picture that the policy would refuse.
        root = "<html data-remote-images" if remote_images else "<html"
        page = read("index.html").replace("<html", root, 1)
        return HTMLResponse(page, headers=_headers(remote_images=remote_images))

    async def serve_file(request: Request) -> Response:
        response = await files.get_response(request.path_params["path"], request.scope)
        response.headers.update(_headers(remote_images=False))
        return response

    return [
        Route("/", serve_page, include_in_schema=False),
        Route("/static/{path:path}", serve_file, include_in_schema=False),
    ]


def _headers(*, remote_images: bool) -> dict[str, str]:
    images = "'self' http: https:" if remote_images else "'self'"
    return {
        "Content-Security-Policy": (
            f"default-src 'none'; script-src 'self'; style-src 'self'; img-src {images}; connect-src 'self'; "
            "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"
        ),
        "Referrer-Policy": "no-referrer",
        # The browser revalidates each file on every load, so it never mixes the modules of two releases.
        "Cache-Control": "no-cache",
    }
