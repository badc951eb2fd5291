"""A websocket client that does next to nothing, so that a thousand leave the cores to the service."""

import asyncio
import socket
from collections.abc import Callable

from websockets.frames import Frame, Opcode

from loadtest.service.posts import PROBE_MARK


class FeedClient(asyncio.Protocol):
    """Tells when a probe's story first shows. A `stalled` one never reads."""

    def __init__(self, host: str, on_probe: Callable[[int], None], *, stalled: bool) -> None:
        self._host, self._on_probe, self._is_stalled = host, on_probe, stalled
        self._seen: set[bytes] = set()
        self._unread, self._is_open = b"", False

    def connection_made(self, transport) -> None:
        self._transport = transport
        transport.write(
            f"GET /v1/feed HTTP/1.1\r\nHost: {self._host}\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n"
            f"Sec-WebSocket-Key: {'A' * 22}==\r\nSec-WebSocket-Version: 13\r\n\r\n".encode()
        )
        if self._is_stalled:
            transport.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)

    def data_received(self, data: bytes) -> None:
        if self._is_stalled:
            return self._transport.pause_reading()
        data, start = self._unread + data, 0
        if not self._is_open:
            self._is_open, start = True, data.index(b"\r\n\r\n") + 4
        while len(data) >= start + 2:
            length = data[start + 1]
            payload = start + {126: 4, 127: 10}.get(length, 2)
            end = payload + (int.from_bytes(data[start + 2 : payload]) if length >= 126 else length)
            if end > len(data):
                break
            self._take(data[start] & 0x0F, data[payload:end])
            start = end
        self._unread = data[start:]
        return None

    def _take(self, opcode: int, payload: bytes) -> None:
        if opcode == Opcode.PING:
            self._transport.write(Frame(Opcode.PONG, payload).serialize(mask=True))
        elif (mark := PROBE_MARK.search(payload)) and mark[1] not in self._seen:
            self._seen.add(mark[1])
            self._on_probe(int(mark[1]))
