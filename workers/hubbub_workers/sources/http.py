"""The HTTP that the live sources have in common."""

from collections.abc import AsyncIterator, Awaitable, Callable, Mapping
from contextlib import asynccontextmanager, suppress
from datetime import datetime
from email.utils import parsedate_to_datetime

import httpx
from pydantic import SecretStr

from hubbub.formats.json_values import parse_value
from hubbub.formats.values import dig, first_text, records_at
from hubbub_schemas.errors import InputError
from hubbub_workers.sources.base import one_line
from hubbub_workers.sources.live import MAX_MESSAGE_BYTES, DisconnectedError


def bearer_header(token: SecretStr, flag: str) -> dict[str, str]:
    secret = token.get_secret_value().strip().removeprefix("Bearer ")
    if not (secret and secret.isascii() and secret.isprintable()):
        raise InputError(f"{flag} holds characters that no token has. Copy it again.")
    return {"Authorization": f"Bearer {secret}"}


@asynccontextmanager
async def http_client(timeout: float) -> AsyncIterator[httpx.AsyncClient]:
    """A client whose network errors become DisconnectedError."""
    try:
        async with httpx.AsyncClient(headers={"User-Agent": "hubbub"}, timeout=timeout) as client:
            yield client
    except httpx.ReadTimeout:
        raise DisconnectedError(f"nothing arrived for {timeout:g}s") from None
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        raise DisconnectedError(
            f"the connection failed ({one_line(str(error)) or type(error).__name__})"
        ) from None


async def json_body(response: httpx.Response) -> object:
    """At most a message's worth of the body, parsed."""
    body = b""
    async for chunk in response.aiter_bytes():
        body += chunk
        if len(body) > MAX_MESSAGE_BYTES:
            break
    return parse_value(body.decode("utf-8", "replace"))


def error_text(body: object) -> str:
    """What a service's JSON error says."""
    problem = next(iter(records_at(body, "errors")), body)
    details = dig(problem, "details")
    parts = [dig(problem, key) for key in ("value", "title", "error", "detail", "message")]
    parts += details[:1] if isinstance(details, list) else []
    return one_line(": ".join(dict.fromkeys(filter(None, map(first_text, parts)))))[:300].rstrip(".")


def http_answer(status: int, explanation: str) -> str:
    return f"HTTP {status}: {explanation}" if explanation else f"HTTP {status}"


def temporary_refusal(status: int, wait: float | None, explanation: str) -> DisconnectedError | None:
    """None for a status that asking again will not change."""
    if status in (420, 429):
        return DisconnectedError(
            f"too many requests ({http_answer(status, explanation)})", "rate limit", wait
        )
    if status >= 500 or status in (408, 409, 425):
        return DisconnectedError(
            f"the server is in trouble ({http_answer(status, explanation)})", "server", wait
        )
    return None


def asked_wait(headers: Mapping[str, str], now: float) -> float | None:
    """Seconds, from the standard header or from X's or Mastodon's own."""
    with suppress(KeyError, ValueError, OverflowError):
        if after := headers.get("retry-after", "").strip():
            return int(after) if after.isdecimal() else parsedate_to_datetime(after).timestamp() - now
        if headers.get("x-rate-limit-remaining") == "0":
            return int(headers["x-rate-limit-reset"]) - now
        if headers.get("x-ratelimit-remaining") == "0":
            return datetime.fromisoformat(headers["x-ratelimit-reset"]).timestamp() - now
    return None


async def arriving_lines(
    response: httpx.Response, wait_for: Callable[[Awaitable[bytes | None]], Awaitable[bytes | None]]
) -> AsyncIterator[str]:
    """Whole lines, however the network cuts them, until the connection ends, which is an error.

    httpx's own `aiter_lines` has no limit, and also splits at characters that a post may hold.
    """
    chunks, rest = response.aiter_bytes(), b""
    while (chunk := await wait_for(anext(chunks, None))) is not None:
        *lines, rest = (rest + chunk).split(b"\n")
        for line in lines:
            yield line.removesuffix(b"\r").decode("utf-8", "replace")
        if len(rest) > MAX_MESSAGE_BYTES:
            raise DisconnectedError(f"a message passed the limit of {MAX_MESSAGE_BYTES:,} bytes", "server")
    raise DisconnectedError("the server closed the connection" + (" in mid-message" if rest else ""))
