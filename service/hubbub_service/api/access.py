"""Who may read and write: tokens, and the Host and Origin checks that keep other sites' pages out."""

import base64
import hmac
import ipaddress
from urllib.parse import urlsplit

from pydantic import SecretStr
from starlette.requests import HTTPConnection
from starlette.responses import Response
from starlette.types import ASGIApp, Receive, Scope, Send

from hubbub_schemas.errors import InputError
from hubbub_schemas.settings import ApiSettings
from hubbub_service.api.problems import problem

# Browsers cannot set headers on a websocket, and a query string would end up in proxies' logs.
TOKEN_SUBPROTOCOL = "bearer."
_READS = {"GET", "HEAD", "OPTIONS"}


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
    """All data is under /v1. The page and the docs are open, since they must load to ask for a token."""

    def __init__(self, app: ASGIApp, settings: ApiSettings) -> None:
        self._app = app
        self._admin_token, self._read_token = settings.admin_token, settings.read_token
        self._allowed_hosts = {host.lower() for host in settings.allowed_hosts}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        refusal = None if scope["type"] == "lifespan" else self._refusal(HTTPConnection(scope))
        await (refusal or self._app)(scope, receive, send)

    def _refusal(self, connection: HTTPConnection) -> Response | None:
        token = _presented_token(connection)
        is_admin, is_reader = _matches(token, self._admin_token), _matches(token, self._read_token)
        if not (is_admin or is_reader) and (foreign := self._foreign_header(connection)):
            return problem(403, f"The {foreign} header names another site. Add it to --allowed-hosts.")
        if is_admin or not connection.scope["path"].startswith("/v1"):
            return None
        if self._admin_token and connection.scope.get("method", "GET") not in _READS:
            status = 403 if is_reader else 401
            return problem(status, "Writing needs the header `Authorization: Bearer $HUBBUB_ADMIN_TOKEN`.")
        if self._read_token and not is_reader:
            refusal = problem(401, "This needs the header `Authorization: Bearer $HUBBUB_READ_TOKEN`.")
            if connection.scope["path"].endswith(".atom"):
                # Some feed readers send their password only when asked. A browser would prompt for it.
                refusal.headers["WWW-Authenticate"] = 'Basic realm="Hubbub"'
            return refusal
        return None

    def _foreign_header(self, connection: HTTPConnection) -> str | None:
        host, origin = connection.headers.get("host", "localhost"), connection.headers.get("origin")
        name = _host_name(f"//{host}")
        has_token = self._admin_token or self._read_token
        if not (has_token or is_loopback(name) or name in self._allowed_hosts):
            return "Host"
        if origin and origin.partition("://")[2] != host and _host_name(origin) not in self._allowed_hosts:
            return "Origin"
        return None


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


def _matches(presented: bytes, token: SecretStr | None) -> bool:
    return bool(presented and token and hmac.compare_digest(presented, token.get_secret_value().encode()))
