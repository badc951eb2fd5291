"""Checks each request's token, and the Host and Origin headers that keep other sites' pages out."""

import base64
import ipaddress
from collections.abc import Sequence
from typing import Annotated, TypeAlias, cast
from urllib.parse import urlsplit

from fastapi import Depends
from starlette.requests import HTTPConnection
from starlette.responses import Response
from starlette.routing import BaseRoute, Match
from starlette.types import ASGIApp, Receive, Scope, Send

from hubbub_schemas.errors import HubbubError, InputError
from hubbub_schemas.posts import DEFAULT_STREAM
from hubbub_schemas.settings import ApiSettings
from hubbub_schemas.tokens import Caller
from hubbub_service.api.access.rules import ADMIN, METRICS, OPEN, Rule, rule_for
from hubbub_service.api.access.tokens import Tokens, has_stored_form
from hubbub_service.api.problems import problem

# Browsers cannot set headers on a websocket, and a query string would end up in proxies' logs.
TOKEN_SUBPROTOCOL = "bearer."
_CALLER = "hubbub.caller"
_TOKEN_FOR = {
    "any": "any token",
    "read": "a `read` or `edit` token, $HUBBUB_READ_TOKEN or $HUBBUB_ADMIN_TOKEN",
    "send": "a `send` token or $HUBBUB_ADMIN_TOKEN",
    "edit": "an `edit` token or $HUBBUB_ADMIN_TOKEN",
    "admin": "$HUBBUB_ADMIN_TOKEN",
}


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def require_token_to_leave_loopback(host: str, settings: ApiSettings) -> None:
    if not is_loopback(host) and not settings.admin_token:
        raise InputError(
            f"Listening on {host or 'every address'} would let anyone write. "
            "Set HUBBUB_ADMIN_TOKEN to a long random value, or keep to --host 127.0.0.1."
        )


class Access:
    """Middleware, and not a dependency of the routes, so that a refused caller's body is never read."""

    def __init__(
        self, app: ASGIApp, settings: ApiSettings, tokens: Tokens, routes: Sequence[BaseRoute]
    ) -> None:
        self._app, self._settings, self._tokens, self._routes = app, settings, tokens, routes
        self._allowed_hosts = {host.lower() for host in settings.allowed_hosts}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        try:
            refusal = None if scope["type"] == "lifespan" else await self._refusal(HTTPConnection(scope))
        except HubbubError as error:
            refusal = problem(503, f"Tokens cannot be checked just now: {error}")
        await (refusal or self._app)(scope, receive, send)

    async def _refusal(self, connection: HTTPConnection) -> Response | None:
        presented, path = _presented_token(connection), connection.scope["path"]
        holder = await self._tokens.holder_of(presented)
        if not holder and (foreign := self._foreign_header(connection)):
            return problem(403, f"The {foreign} header names another site. Add it to --allowed-hosts.")
        # A prefix is compared, since older versions of Starlette also route a path that ends in a newline.
        if path.startswith(METRICS) and self._settings.private_metrics:
            if holder and "read" in holder.may and holder.streams is None:
                return None
            return problem(403 if holder else 401, "The metrics need a token that may read every stream.")
        if (rule := self._rule(connection.scope)) == OPEN:
            return None
        if not holder and has_stored_form(presented):
            return _unauthorized(path, "This token is unknown, or was revoked. Ask for another.")
        caller = connection.scope[_CALLER] = holder or await self._tokens.anonymous()
        if not (caller.may if rule.need == "any" else rule.need in caller.may):
            message = f"This needs the header `Authorization: Bearer TOKEN`, with {_TOKEN_FOR[rule.need]}."
            return problem(403, message) if holder else _unauthorized(path, message)
        if caller.streams is None or rule.checks_streams_itself:
            return None
        if all(map(caller.has_stream, connection.query_params.getlist("stream") or [DEFAULT_STREAM])):
            return None
        return problem(403, only_for_streams(caller))

    def _rule(self, scope: Scope) -> Rule:
        if rule := rule_for(scope.get("method", "GET"), scope["path"]):
            return rule
        if any(route.matches(dict(scope))[0] == Match.FULL for route in self._routes):
            return ADMIN
        # No route matches, so the answer will be a 404, a 405 or a redirect.
        return Rule("any", checks_streams_itself=True) if scope["path"].startswith("/v1") else OPEN

    def _foreign_header(self, connection: HTTPConnection) -> str | None:
        host, origin = connection.headers.get("host", "localhost"), connection.headers.get("origin")
        name = _host_name(f"//{host}")
        has_token = self._settings.admin_token or self._settings.read_token
        if not (has_token or is_loopback(name) or name in self._allowed_hosts):
            return "Host"
        if origin and origin.partition("://")[2] != host and _host_name(origin) not in self._allowed_hosts:
            return "Origin"
        return None


async def _current_caller(connection: HTTPConnection) -> Caller:
    return cast(Caller, connection.scope[_CALLER])


CurrentCaller: TypeAlias = Annotated[Caller, Depends(_current_caller)]
"""For a route's parameter. Its `name` says who acts."""


def only_for_streams(caller: Caller) -> str:
    return f"This token is only for these streams: {', '.join(caller.streams or ())}. Name one with ?stream=."


def _unauthorized(path: str, message: str) -> Response:
    refusal = problem(401, message)
    if path.endswith(".atom"):
        # Some feed readers send their password only when asked. On other routes a browser would prompt.
        refusal.headers["WWW-Authenticate"] = 'Basic realm="Hubbub"'
    return refusal


def _host_name(url: str) -> str:
    try:
        return urlsplit(url).hostname or ""
    except ValueError:
        return ""


def _presented_token(connection: HTTPConnection) -> bytes:
    scheme, _, credentials = connection.headers.get("authorization", "").partition(" ")
    if scheme.lower() == "bearer":
        return credentials.strip().encode("latin-1")
    if scheme.lower() == "basic":
        # Feed readers support only basic authentication, so they send the token as the password.
        return _from_base64(credentials).partition(b":")[2]
    for protocol in connection.scope.get("subprotocols", ()):
        if protocol.startswith(TOKEN_SUBPROTOCOL):
            return _from_base64(protocol.removeprefix(TOKEN_SUBPROTOCOL))
    return b""


def _from_base64(text: str) -> bytes:
    try:
        return base64.urlsafe_b64decode(text + "==")
    except ValueError:
        return b""
