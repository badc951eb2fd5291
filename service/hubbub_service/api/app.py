"""Puts the API together."""

from importlib.metadata import version

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline

from hubbub_service.api.access import Access
from hubbub_service.api.middleware import BodyLimit, Timing
from hubbub_service.api.problems import answer_errors, documented
from hubbub_service.api.routes import (
    archive,
    atom,
    controls,
    editing,
    feed,
    graph,
    posts,
    snapshots,
    status,
    stories,
    tokens,
    watches,
)
from hubbub_service.api.routes.probes import probes
from hubbub_service.api.services import Services
from hubbub_service.api.unknown_parameters import UnknownParameters
from hubbub_service.page.serving import page_routes

DESCRIPTION = """
Finds the stories emerging in a stream of social posts.

Send posts to `POST /v1/posts`, and read `GET /v1/stories`. To follow changes as they happen, open the
websocket `/v1/feed`: it sends a snapshot, then one JSON event a message; `?after=SEQ` resumes.
"""


def create_app(services: Services) -> FastAPI:
    # /docs loads no script from another host, since one could read the token that the page has stored.
    app = FastAPIOffline(title="Hubbub", version=version("hubbub"), description=DESCRIPTION, redoc_url=None)
    app.state.services = services
    reading = stories, archive, atom, feed
    for module in (*reading, posts, watches, editing, controls, graph, snapshots, status, tokens):
        app.include_router(module.router, responses=documented(401, 403, 404, 422, 503))
    app.include_router(probes(services.health))
    app.router.routes.extend(page_routes(remote_images=services.settings.remote_images))
    answer_errors(app)
    app.add_middleware(UnknownParameters)
    app.add_middleware(BodyLimit, limit=services.settings.max_body_bytes)
    app.add_middleware(Access, settings=services.settings, tokens=services.tokens, routes=app.router.routes)
    app.add_middleware(Timing)
    _document_tokens(app)
    return app


def _document_tokens(app: FastAPI) -> None:
    """Tokens are checked outside the routes, where FastAPI cannot see them."""
    generate = app.openapi

    def with_tokens() -> dict[str, object]:
        document = generate()
        document["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
        return document | {"security": [{}, {"token": []}]}

    app.openapi = with_tokens  # type: ignore[method-assign]
