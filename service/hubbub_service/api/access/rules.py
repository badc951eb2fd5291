"""What each route needs of its caller. A route that is missing here needs the admin token."""

from typing import Literal, NamedTuple

from starlette.routing import compile_path

from hubbub_schemas.tokens import Permission


class Rule(NamedTuple):
    need: Permission | Literal["nothing", "any"]
    """`any` is met by any one permission."""
    checks_streams_itself: bool = False
    """Otherwise the `stream` parameter, or its default, must be one of the caller's."""


OPEN, READ, SEND, EDIT, ADMIN = Rule("nothing", True), Rule("read"), Rule("send"), Rule("edit"), Rule("admin")
METRICS = "/metrics"

RULES = {
    # The page and the docs must load to ask for a token.
    "GET /": OPEN,
    "GET /static/{path:path}": OPEN,
    "GET /docs": OPEN,
    "GET /docs/oauth2-redirect": OPEN,
    "GET /static-offline-docs/{path:path}": OPEN,
    "GET /openapi.json": OPEN,
    "GET /healthz": OPEN,
    "GET /readyz": OPEN,
    f"GET {METRICS}": OPEN,  # Unless --private-metrics is set.
    "GET /v1/access": Rule("any", checks_streams_itself=True),
    "GET /v1/streams": Rule("read", checks_streams_itself=True),
    "GET /v1/archive": READ,
    "GET /v1/blocklist": READ,
    "GET /v1/graph": READ,
    "GET /v1/snapshots/heaviest": READ,
    "GET /v1/snapshots/motifs": READ,
    "GET /v1/snapshots/overlapping": READ,
    "GET /v1/snapshots/scan": READ,
    "GET /v1/status": READ,
    "GET /v1/stories": READ,
    "GET /v1/stories.atom": READ,
    "GET /v1/stories/{id}": READ,
    "GET /v1/stories/{id}/posts": READ,
    "GET /v1/subgraphs": READ,
    "GET /v1/threshold": READ,
    "GET /v1/threshold/preview": READ,
    "GET /v1/feed": READ,
    "POST /v1/posts": Rule("send", checks_streams_itself=True),
    "DELETE /v1/posts/{id:path}": SEND,
    "PUT /v1/threshold": EDIT,
    "PUT /v1/blocklist": EDIT,
    "PATCH /v1/stories/{id}": EDIT,
    "POST /v1/stories/{id}/merge": EDIT,
    "GET /v1/actions": EDIT,
    "GET /v1/watches": EDIT,
    "POST /v1/watches": EDIT,
    "POST /v1/watches/preview": EDIT,
    "PATCH /v1/watches/{id}": EDIT,
    "DELETE /v1/watches/{id}": EDIT,
    "POST /v1/watches/{id}/test": EDIT,
    "GET /v1/alerts": EDIT,
    "GET /v1/tokens": ADMIN,
    "POST /v1/tokens": ADMIN,
    "DELETE /v1/tokens/{id}": ADMIN,
    "DELETE /v1/streams/{name}": ADMIN,
}

# A fixed path comes before one with a parameter that would match it too.
_PATTERNS = [
    (method, compile_path(path)[0], RULES[f"{method} {path}"])
    for method, path in sorted(map(str.split, RULES), key=lambda route: "{" in route[1])
]


def rule_for(method: str, path: str) -> Rule | None:
    method = "GET" if method == "HEAD" else method
    return next((rule for its, pattern, rule in _PATTERNS if its == method and pattern.match(path)), None)
