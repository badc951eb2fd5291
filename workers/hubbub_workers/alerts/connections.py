"""Guards and observes the connections of one attempt at a delivery.

Apprise's services open their own connections, to hosts that only they know. So the address is checked as each
socket connects, by an audit hook. That leaves no gap between looking a name up and using it.
"""

import asyncio
import ipaddress
import logging
import socket
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cache
from typing import Any, TypeVar

import requests
from requests.adapters import HTTPAdapter

Result = TypeVar("Result")
MAX_ANSWER_BYTES = 2**22
_NAT64 = ipaddress.ip_network("64:ff9b::/96")


@dataclass
class Attempt:
    """One attempt at a delivery. The hooks read `public_only`, and record in the rest what happened."""

    public_only: bool
    met_private_address: bool = False
    has_timed_out: bool = False
    response: requests.Response | None = None
    error: BaseException | None = None
    sockets: list[socket.socket] = field(default_factory=list)


_current: ContextVar[Attempt | None] = ContextVar("attempt", default=None)


def is_public(host: str) -> bool:
    """Whether `host` is a public IP address. A host name is not one."""
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return False
    if isinstance(address, ipaddress.IPv6Address):
        translated = ipaddress.IPv4Address(address.packed[-4:]) if address in _NAT64 else None
        if inner := address.ipv4_mapped or address.sixtofour or translated:
            return is_public(str(inner))
        if address.is_site_local:
            return False
    return address.is_global and not (address.is_multicast or address.is_reserved)


async def run_attempt(attempt: Attempt, send: Callable[[], bool], seconds: float) -> bool:
    """Whether `send` succeeded in time. If not, `attempt` says why."""
    _install_hooks()

    def guarded() -> bool:
        _current.set(attempt)
        try:
            return send()
        except Exception as error:  # Apprise may raise anything, and its message may hold secrets.
            attempt.error = error
            return False

    try:
        async with asyncio.timeout(seconds):
            return await in_own_thread(guarded)
    except TimeoutError:
        attempt.has_timed_out = True
        return False
    finally:
        # Shutting its sockets down also ends a thread that is still waiting for an answer.
        for each in attempt.sockets:
            with each, suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)


async def in_own_thread(work: Callable[[], Result]) -> Result:
    """A shared pool is not used, since slow targets would hold up other work and the process's exit."""
    future: Future[Result] = Future()
    future.set_running_or_notify_cancel()

    def run() -> None:
        try:
            future.set_result(work())
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=run, name="delivery", daemon=True).start()
    return await asyncio.wrap_future(future)


def _check_socket(event: str, arguments: tuple[Any, ...]) -> None:
    if event in ("socket.connect", "socket.sendto") and (attempt := _current.get()):
        connecting, address = arguments
        if attempt.has_timed_out:
            raise TimeoutError
        if attempt.public_only and not (isinstance(address, tuple) and is_public(address[0])):
            attempt.met_private_address = True
            raise PermissionError("not a public address")
        # A duplicate is kept, since wrapping a socket in TLS detaches it from its descriptor.
        attempt.sockets.append(socket.fromfd(connecting.fileno(), connecting.family, connecting.type))


def _note_error_and_discard(_: logging.LogRecord) -> bool:
    """A log filter. Apprise catches its errors, so they can be seen only while it logs them."""
    if attempt := _current.get():
        attempt.error = sys.exception() or attempt.error
    return False


@cache
def silence_libraries() -> None:
    """Keeps urllib3 and Apprise out of the log, since their messages quote whole URLs."""
    logging.getLogger("urllib3").setLevel(logging.CRITICAL)
    # The filter must see every record, and lets none through.
    logging.getLogger("apprise").setLevel(logging.DEBUG)
    logging.getLogger("apprise").addFilter(_note_error_and_discard)


@cache
def _install_hooks() -> None:
    """The hooks are process-wide, but act only in the thread of an attempt."""
    silence_libraries()
    sys.addaudithook(_check_socket)
    send = HTTPAdapter.send

    def observed_send(adapter: HTTPAdapter, *arguments: Any, **options: Any) -> requests.Response:
        if not (attempt := _current.get()):
            return send(adapter, *arguments, **options)
        if attempt.public_only:
            # A proxy would connect to the target unchecked.
            options["proxies"] = {}
        attempt.response = None
        attempt.response = response = send(adapter, *arguments, **options)
        if response.is_redirect:
            response.close()
            raise requests.TooManyRedirects
        if not options.get("stream"):
            # requests would read the whole body, and a target could fill the server's memory with it.
            response._content = response.raw.read(MAX_ANSWER_BYTES, decode_content=True)
        return response

    def login_from_netrc(url: str) -> tuple[str, str] | None:
        # requests would send a login from the server's own ~/.netrc to a watch's target.
        return None if _current.get() else requests.utils.get_netrc_auth(url)

    HTTPAdapter.send = observed_send  # type: ignore[method-assign, assignment]
    requests.sessions.get_netrc_auth = login_from_netrc  # type: ignore[attr-defined, assignment]
