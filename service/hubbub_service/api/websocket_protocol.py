"""uvicorn's websocket protocol, extended to take messages that are framed already.

On its own it frames and writes each event for each client, which would be most of what the feed costs.
"""

from collections.abc import Iterable
from typing import Any

from starlette.websockets import WebSocket
from uvicorn.protocols.utils import ClientDisconnected
from uvicorn.protocols.websockets.websockets_sansio_impl import WebSocketsSansIOProtocol
from websockets.frames import Frame, Opcode
from websockets.protocol import State


def text_frame(text: bytes) -> bytes:
    """The same for every client, since the server neither masks nor compresses."""
    return Frame(Opcode.TEXT, text).serialize(mask=False)


async def send_frames(socket: WebSocket, frames: Iterable[bytes]) -> None:
    await socket.send({"type": "websocket.send", "frames": b"".join(frames)})


class FramesProtocol(WebSocketsSansIOProtocol):
    async def send(self, message: Any) -> None:
        if "frames" not in message:
            return await super().send(message)
        await self.writable.wait()
        if self.conn.state is not State.OPEN or self.transport.is_closing():
            raise ClientDisconnected
        return self.transport.write(message["frames"])
