"""What every long-running command shares: its port, its signals, its log, and an orderly end."""

import asyncio
import errno
import gc
import logging
import os
import signal
import socket
import threading
from collections.abc import Callable, Coroutine
from contextlib import (
    AbstractAsyncContextManager,
    AbstractContextManager,
    AsyncExitStack,
    nullcontext,
    suppress,
)
from typing import Any, TypeVar

import uvicorn
import uvloop
from starlette.types import ASGIApp, Receive, Scope, Send

from hubbub_schemas.errors import HubbubError
from hubbub_schemas.settings import ListenSettings
from hubbub_service.api.problems import problem
from hubbub_service.api.routes.probes import PROBE_PATHS, probes_app
from hubbub_service.api.websocket_protocol import FramesProtocol
from hubbub_workers.runtime.clock import SYSTEM_CLOCK
from hubbub_workers.runtime.health import Health
from hubbub_workers.runtime.interpreter import configure_interpreter
from hubbub_workers.runtime.retry import retry_while_unavailable

Service = TypeVar("Service")
HTTP_GRACE_SECONDS = 2
FORCED_EXIT_SECONDS = 25
MAX_CLIENT_MESSAGE_BYTES = 4096
logger = logging.getLogger("hubbub")


class _Server(uvicorn.Server):
    """Leaves the signals to `Process`, which stops the server before the loops."""

    def capture_signals(self) -> AbstractContextManager[None]:  # type: ignore[override]
        return nullcontext()


class Process:
    def __init__(self, listener: socket.socket | None) -> None:
        self.clock = SYSTEM_CLOCK
        self.health = Health(self.clock)
        self._listener = listener
        self._resources = AsyncExitStack()
        self._app: ASGIApp = _probes_only(self.health)
        self._http: asyncio.Task[None] | None = None
        self._signalled = asyncio.Event()
        self._server = _Server(
            uvicorn.Config(
                self._dispatch,
                interface="asgi3",
                lifespan="off",
                log_config=None,
                access_log=False,
                server_header=False,
                timeout_graceful_shutdown=HTTP_GRACE_SECONDS,
                # This is longer than clients and proxies keep an idle connection, so none sends a request
                # just as the server closes it.
                timeout_keep_alive=75,
                ws=FramesProtocol,
                ws_max_size=MAX_CLIENT_MESSAGE_BYTES,
                # Compressing each event for each client would cost more than all else that the feed does.
                ws_per_message_deflate=False,
            )
        )

    @property
    def url(self) -> str:
        assert self._listener
        host, port = self._listener.getsockname()[:2]
        return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"

    def serve(self, app: ASGIApp | None = None) -> None:
        """Starts the HTTP server. Until it is given an `app`, it serves only the probes and metrics."""
        self._app = app or self._app
        if self._listener and not self._http:
            self._http = asyncio.create_task(self._server.serve([self._listener]))
            logger.info("listening on %s", self.url)

    async def connect(
        self, name: str, opening: Callable[[], AbstractAsyncContextManager[Service]]
    ) -> Service:
        """Waits for a service to be up, and keeps it open until the process ends."""
        self.health.waiting(name, "connecting")
        service = await retry_while_unavailable(
            lambda: self._resources.enter_async_context(opening()), self.health, name
        )
        self.health.finished(name)
        return service

    async def work(self, *loops: Coroutine[Any, Any, None]) -> None:
        """Runs the loops until all are done. A signal cancels them, and so does a fault in one."""
        # Objects made at start-up are never freed, so the garbage collector need not scan them.
        gc.freeze()
        try:
            async with asyncio.TaskGroup() as group:
                for loop in loops:
                    group.create_task(loop)
        except ExceptionGroup as faults:
            fault: Exception = faults
            while isinstance(fault, ExceptionGroup):
                fault = fault.exceptions[0]
            raise fault from fault.__cause__

    async def run(self, main: Coroutine[Any, Any, None]) -> bool:
        """False if a signal cancelled `main`."""
        for number in (signal.SIGINT, signal.SIGTERM):
            asyncio.get_running_loop().add_signal_handler(number, self._on_signal)
        async with self._resources:
            working, signalled = asyncio.create_task(main), asyncio.create_task(self._signalled.wait())
            await asyncio.wait([working, signalled], return_when=asyncio.FIRST_COMPLETED)
            signalled.cancel()
            _exit_anyway_after(FORCED_EXIT_SECONDS)
            # Requests in flight finish while the loops still run.
            self._server.should_exit = True
            if self._http:
                await self._http
            working.cancel()
            with suppress(asyncio.CancelledError):
                await working
        return not working.cancelled()

    def _on_signal(self) -> None:
        if not self._signalled.is_set():
            logger.info("stopping")
        self._signalled.set()

    async def _dispatch(self, scope: Scope, receive: Receive, send: Send) -> None:
        await self._app(scope, receive, send)


def run_process(
    listen: ListenSettings, main: Callable[[Process], Coroutine[Any, Any, None]], *, listening: bool = True
) -> bool:
    """Runs `main`. True if it came to its end; False if SIGINT or SIGTERM cancelled it."""
    configure_interpreter(listen.log_level)
    with _listen(listen) if listening else nullcontext() as listener:

        async def start() -> bool:
            process = Process(listener)
            return await process.run(main(process))

        return uvloop.run(start())


def _listen(settings: ListenSettings) -> socket.socket:
    family = socket.AF_INET6 if ":" in settings.host else socket.AF_INET
    try:
        return socket.create_server((settings.host, settings.port), family=family, backlog=2048)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise HubbubError(
                f"Port {settings.port} is already in use. Stop what uses it, or give another --port."
            ) from None
        raise HubbubError(
            f"Cannot listen on {settings.host}, port {settings.port}: {error}. Check --host and --port."
        ) from None


def _probes_only(health: Health) -> ASGIApp:
    app = probes_app(health)

    async def answer(scope: Scope, receive: Receive, send: Send) -> None:
        if scope["path"] not in PROBE_PATHS and (obstacles := health.obstacles()):
            await problem(503, "; ".join(obstacles))(scope, receive, send)
        else:
            await app(scope, receive, send)

    return answer


def _exit_anyway_after(seconds: float) -> None:
    """A client library can hang while it closes. Exiting loses nothing: accepted posts are in the log."""
    timer = threading.Timer(seconds, os._exit, [1])
    timer.daemon = True
    timer.start()
