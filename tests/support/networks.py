"""Loopback stand-ins for the networks, each following a script, and ways to listen to a source."""

import asyncio
import json
import threading
from contextlib import aclosing, asynccontextmanager, contextmanager, suppress
from dataclasses import dataclass, field
from urllib.parse import parse_qs, urlsplit

from websockets.asyncio.server import serve
from websockets.exceptions import ConnectionClosed
from websockets.sync.server import serve as serve_in_threads

from hubbub_schemas.posts import Receipt
from hubbub_workers.intake.cursors import CursorFile
from hubbub_workers.intake.pump import Pump
from hubbub_workers.runtime.clock import SYSTEM_CLOCK
from hubbub_workers.runtime.health import Health

HANG = object()


@dataclass
class Reply:
    """`parts` are sent one by one. After the last the connection drops, unless that is HANG."""

    parts: list = field(default_factory=list)
    status: int = 200
    headers: dict = field(default_factory=dict)


@dataclass
class Request:
    method: str
    path: str
    query: dict
    headers: dict
    body: object = None
    target: str = ""


@dataclass
class Network:
    url: str = ""
    requests: list = field(default_factory=list)

    def record(self, method, target, headers, body=None):
        address = urlsplit(target)
        query = {name: values[0] for name, values in parse_qs(address.query).items()}
        self.requests.append(Request(method, address.path, query, headers, body, target))
        return self.requests[-1]


def json_reply(value, status=200, **headers):
    body = json.dumps(value).encode()
    named = {name.replace("_", "-"): text for name, text in headers.items()}
    return Reply([body], status, {"content-length": len(body), **named})


@asynccontextmanager
async def http_network(answer):
    """`answer(request)` gives the Reply."""
    network = Network()

    async def handle(reader, writer):
        with suppress(ConnectionError, asyncio.IncompleteReadError, asyncio.CancelledError):
            first, *lines = (await reader.readuntil(b"\r\n\r\n")).decode().strip().split("\r\n")
            headers = {name.lower(): value for name, _, value in (line.partition(": ") for line in lines)}
            body = await reader.readexactly(int(headers.get("content-length", 0)))
            reply = answer(network.record(*first.split()[:2], headers, json.loads(body or "null")))
            sent = "".join(f"{name}: {value}\r\n" for name, value in reply.headers.items())
            writer.write(f"HTTP/1.1 {reply.status} X\r\nconnection: close\r\n{sent}\r\n".encode())
            for part in reply.parts:
                if part is HANG:
                    await reader.read()
                elif isinstance(part, float):
                    await asyncio.sleep(part)
                else:
                    writer.write(part)
                    await writer.drain()
                    await asyncio.sleep(0.002)
        writer.close()

    async with await asyncio.start_server(handle, "127.0.0.1", 0) as server:
        network.url = f"http://127.0.0.1:{server.sockets[0].getsockname()[1]}"
        yield network


@asynccontextmanager
async def jetstream(*replies):
    """One Reply for each connection. A part that is a tuple is sent in fragments; bytes go out raw."""
    network, script = Network(), iter(replies)

    def before_handshake(connection, request):
        network.record("GET", request.path, dict(request.headers))
        connection.reply = next(script, Reply([HANG]))
        if connection.reply.status == 200:
            return None
        response = connection.respond(connection.reply.status, "no")
        response.headers.update(connection.reply.headers)
        return response

    async def handle(connection):
        for part in connection.reply.parts:
            if part is HANG:
                await connection.wait_closed()
            elif isinstance(part, bytes):
                connection.transport.write(part)
            else:
                await connection.send(json.dumps(part) if isinstance(part, dict) else part)
        connection.transport.close()

    async with serve(handle, "127.0.0.1", 0, process_request=before_handshake) as server:
        network.url = f"ws://127.0.0.1:{server.sockets[0].getsockname()[1]}"
        yield network


@contextmanager
def replaying_jetstream(frames):
    """For other processes. Serves the list `frames` as it grows, from the cursor on, which is inclusive."""
    network = Network()

    def handle(connection):
        request = network.record("GET", connection.request.path, {})
        cursor, sent = int(request.query.get("cursor", 0)), 0
        with suppress(ConnectionClosed):
            while True:
                for frame in frames[sent:]:
                    sent += 1
                    if frame["time_us"] >= cursor:
                        connection.send(json.dumps(frame))
                with suppress(TimeoutError):
                    connection.recv(timeout=0.01)

    with serve_in_threads(handle, "127.0.0.1", 0) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        network.url = f"ws://127.0.0.1:{server.socket.getsockname()[1]}"
        yield network


def record_pauses(source):
    """Makes a live source reconnect at once, and lists the seconds it would have waited."""
    pauses = []

    async def pause(seconds):
        assert source.status.state == "waiting"
        pauses.append(seconds)

    source._pause = pause
    return pauses


async def listen(source, count=None, cursor=None):
    """The first `count` items, or all of them, and the cursor after them."""
    items = []
    async with asyncio.timeout(30), aclosing(source.batches(cursor)) as batches:
        async for batch in batches:
            items += batch.items
            cursor = batch.cursor
            if count is not None and len(items) >= count:
                break
    return items, cursor


@asynccontextmanager
async def pumping(source, folder):
    """Gives the growing list of the source's items. What it saves in `folder` is whole on leaving."""
    items, idle = [], asyncio.Event()
    idle.set()

    async def sink(batch):
        idle.clear()
        items.extend(batch)
        return Receipt(accepted=len(batch), rejected=[])

    async with asyncio.timeout(30), asyncio.TaskGroup() as group:
        task = group.create_task(Pump(source, sink, CursorFile(folder), Health(SYSTEM_CLOCK)).run(idle.set))
        yield items
        await idle.wait()
        task.cancel()


async def until(condition):
    while not condition():
        await asyncio.sleep(0.005)


def summary(items):
    """Texts of posts, `-id` for deletions and `!` for rejections."""
    return [getattr(item, "text", None) or (f"-{item.id}" if hasattr(item, "id") else "!") for item in items]
