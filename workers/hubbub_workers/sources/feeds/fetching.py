"""Gets a feed's bytes, within limits on size, time and the number of requests at once."""

import asyncio
import re
import socket
import zlib
from collections import defaultdict
from functools import cache
from ipaddress import ip_address
from pathlib import Path
from typing import NamedTuple

import httpx

from hubbub.formats.feeds import FEED_TOO_LARGE, MAX_FEED_BYTES
from hubbub_workers.runtime.clock import Clock
from hubbub_workers.sources.feeds.addresses import is_web_address, without_secrets
from hubbub_workers.sources.http import asked_wait

MAX_REQUESTS, MAX_REQUESTS_TO_A_SERVER = 16, 4
MAX_REDIRECTS = 5
_HEADERS = {
    "User-Agent": "hubbub (feed reader)",
    "Accept": "application/rss+xml, application/atom+xml, application/feed+json, */*;q=0.5",
    "Accept-Encoding": "gzip",
}
_CONDITIONS = {"etag": "If-None-Match", "last-modified": "If-Modified-Since"}
_MAX_AGE = re.compile(r"\bmax-age=(\d{1,9})")
_GZIP_SIGNATURE = b"\x1f\x8b"
# Loading the certificates takes longer than most requests.
_tls_context = cache(httpx.create_ssl_context)


class FetchError(Exception):
    """`wait` is the seconds that the server asked to wait before the next request."""

    def __init__(self, reason: str, wait: float = 0) -> None:
        super().__init__(reason)
        self.wait = wait


class Fetched(NamedTuple):
    data: bytes | None
    """None if it has not changed."""
    conditions: dict[str, str]
    """The headers that make the next request conditional."""
    address: str = ""
    encoding: str | None = None
    fresh_seconds: float = 0


class Fetcher:
    """The sources of one process share one, so that its limits hold for them all."""

    def __init__(self, clock: Clock, timeout: float) -> None:
        self._clock, self._timeout = clock, timeout
        self._requests = asyncio.Semaphore(MAX_REQUESTS)
        self._requests_to: dict[bytes, asyncio.Semaphore] = defaultdict(
            lambda: asyncio.Semaphore(MAX_REQUESTS_TO_A_SERVER)
        )
        self.parsing = asyncio.Lock()
        """Held while a feed is parsed, since several at once would starve the detector's thread."""

    async def fetch(self, address: str, conditions: dict[str, str], given_address: str) -> Fetched:
        """Any host but that of `given_address`, which the user gave, must be on the public internet."""
        try:
            if not is_web_address(address):
                async with self._requests:
                    return await asyncio.to_thread(_read_file, Path(address), conditions)
            url = httpx.URL(address)
            async with self._requests_to[url.netloc], self._requests, asyncio.timeout(self._timeout):
                return await self._get(url, conditions, httpx.URL(given_address).host)
        except TimeoutError:
            raise FetchError(f"it did not arrive within {self._timeout:g}s") from None
        except OSError as error:
            raise FetchError(f"it cannot be reached ({error.strerror or error})") from None
        except (httpx.HTTPError, httpx.InvalidURL, ValueError, OverflowError, zlib.error) as error:
            raise FetchError(f"the request failed ({str(error) or type(error).__name__})") from None

    async def _get(self, url: httpx.URL, conditions: dict[str, str], trusted_host: str) -> Fetched:
        async with httpx.AsyncClient(headers=_HEADERS, verify=_tls_context(), timeout=None) as client:
            for _ in range(MAX_REDIRECTS + 1):
                if url.host != trusted_host:
                    await _require_public(url.host)
                async with client.stream("GET", url, headers=conditions) as response:
                    if response.next_request is None:
                        return await self._fetched(response, conditions)
                    url = response.next_request.url
        raise FetchError(f"it redirects more than {MAX_REDIRECTS} times")

    async def _fetched(self, response: httpx.Response, conditions: dict[str, str]) -> Fetched:
        headers = response.headers
        max_age = _MAX_AGE.search(headers.get("cache-control", ""))
        fresh_seconds = int(max_age[1]) if max_age else 0
        if response.status_code == httpx.codes.NOT_MODIFIED:
            return Fetched(None, conditions, fresh_seconds=fresh_seconds)
        if not response.is_success:
            wait = asked_wait(headers, self._clock.time()) or 0
            raise FetchError(f"the server answered HTTP {response.status_code}", wait)
        body = bytearray()
        # Raw, because httpx would unpack a body without any limit.
        async for chunk in response.aiter_raw():
            body += chunk
            if len(body) > MAX_FEED_BYTES:
                raise FetchError(FEED_TOO_LARGE)
        validators = {condition: headers.get(name, "") for name, condition in _CONDITIONS.items()}
        return Fetched(
            _unpacked(bytes(body)),
            {condition: value for condition, value in validators.items() if value and value.isascii()},
            without_secrets(str(response.url)),
            response.charset_encoding,
            fresh_seconds,
        )


async def _require_public(host: str) -> None:
    found = await asyncio.get_running_loop().getaddrinfo(host, None, type=socket.SOCK_STREAM)
    if not all(ip_address(each[4][0]).is_global for each in found):
        raise FetchError(f"it leads to {host}, which is not a public address; name that as a source itself")


def _read_file(path: Path, conditions: dict[str, str]) -> Fetched:
    if not path.is_file():
        raise FetchError("there is no such file")
    stat = path.stat()
    version = {"version": f"{stat.st_mtime_ns} {stat.st_size}"}
    if version == conditions:
        return Fetched(None, version)
    if stat.st_size > MAX_FEED_BYTES:
        raise FetchError(FEED_TOO_LARGE)
    return Fetched(_unpacked(path.read_bytes()), version)


def _unpacked(data: bytes) -> bytes:
    if data.startswith(_GZIP_SIGNATURE):
        data = zlib.decompressobj(wbits=31).decompress(data, MAX_FEED_BYTES + 1)
    if len(data) > MAX_FEED_BYTES:
        raise FetchError(FEED_TOO_LARGE)
    return data
