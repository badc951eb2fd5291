"""Starts real `hubbub` processes on free loopback ports, and talks to them."""

import json
import os
import random
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import suppress

import httpx
from websockets.sync.client import connect

PATIENCE_SECONDS = 90
HUBBUB = [sys.executable, "-m", "hubbub_service"]
# Below the range of outgoing connections, one of which could take the port while its server restarts.
# Each of pytest-xdist's workers has ports of its own.
_WORKER = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0").removeprefix("gw"))
_PORTS = range(15_000 + _WORKER, 32_000, int(os.environ.get("PYTEST_XDIST_WORKER_COUNT", "1")))
_UNUSED_PORTS = iter(random.SystemRandom().sample(_PORTS, len(_PORTS)))


def free_port():
    for port in _UNUSED_PORTS:
        with socket.socket() as probe, suppress(OSError):
            probe.bind(("127.0.0.1", port))
            return port
    raise RuntimeError("no loopback port is free")


def eventually(check, seconds=PATIENCE_SECONDS):
    """The first true value of `check`. The deadline is there to end a failing test, not to time one."""
    due = time.monotonic() + seconds
    while not (result := check()):
        assert time.monotonic() < due, f"still false after {seconds} s"
        time.sleep(0.05)
    return result


def environment(extra=None):
    return {name: value for name, value in os.environ.items() if not name.startswith("HUBBUB_")} | (
        extra or {}
    )


def run_hubbub(*arguments, env=None, **options):
    command = [*HUBBUB, *map(str, arguments)]
    return subprocess.run(
        command, env=environment(env), capture_output=True, text=True, timeout=240, **options
    )


class HubbubProcess:
    """A command that listens on a port. Leaving the `with` block kills it."""

    def __init__(self, *arguments, env=None, port=None, port_flag="--port", token=None, program=HUBBUB):
        self.port = port or free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.arguments, self._env, self._port_flag = list(arguments), environment(env), port_flag
        self.program = program
        self._headers = {"Authorization": f"Bearer {token}"} if token else {}
        self._log = tempfile.NamedTemporaryFile("ab", suffix=".log")  # noqa: SIM115
        self.http = httpx.Client(base_url=self.url, headers=self._headers, timeout=60, trust_env=False)
        self.start()

    def __enter__(self):
        return self

    def __exit__(self, failure, *_):
        self.kill()
        if failure:
            print(f"--- hubbub {self.arguments}\n{self.output}")
        self.http.close()
        self._log.close()

    def start(self):
        command = [*self.program, *map(str, self.arguments), self._port_flag, str(self.port)]
        self.process = subprocess.Popen(
            command, env=self._env, stdin=subprocess.DEVNULL, stdout=self._log, stderr=self._log
        )
        return self

    def ready(self, route="/readyz"):
        def answers():
            assert self.process.poll() is None, f"it exited with {self.process.returncode}:\n{self.output}"
            try:
                return self.http.get(route).status_code == 200
            except httpx.TransportError:
                return False

        eventually(answers)
        return self

    def stop(self, how=signal.SIGTERM):
        """Returns the exit status."""
        self.process.send_signal(how)
        return self.process.wait(PATIENCE_SECONDS)

    def kill(self):
        self.stop(signal.SIGKILL)

    @property
    def output(self):
        with open(self._log.name, encoding="utf-8", errors="replace") as log:  # noqa: PTH123
            return log.read()

    def get(self, route, **query):
        response = self.http.get(route, params=query)
        assert response.status_code == 200, response.text
        return response.json()

    def send(self, posts, **query):
        response = self.http.post("/v1/posts", json=posts, params=query)
        assert response.status_code == 202, response.text
        return response.json()

    def settled(self, **query):
        """The status, once everything accepted so far is applied."""
        return eventually(lambda: (status := self.get("/v1/status", **query))["lag_records"] == 0 and status)

    def feed(self, query="", **options):
        options.setdefault("additional_headers", self._headers)
        return connect(f"ws://127.0.0.1:{self.port}/v1/feed?{query}", max_size=None, proxy=None, **options)

    def events(self, stream="default"):
        """The whole feed so far."""
        last = self.settled(stream=stream)["seq"]
        with self.feed(f"after=0&stream={stream}") as feed:
            return [receive(feed) for _ in range(last)]


def receive(feed):
    return json.loads(feed.recv(PATIENCE_SECONDS))
