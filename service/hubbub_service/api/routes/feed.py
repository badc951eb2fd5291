"""The websocket feed."""

import asyncio
from contextlib import suppress
from typing import Annotated

from fastapi import APIRouter, HTTPException, Query, WebSocket, WebSocketDisconnect

from hubbub_schemas.feed import FeedSnapshot
from hubbub_schemas.selection import Selection
from hubbub_service.api.access import CurrentCaller
from hubbub_service.api.feed_hub import Channel, retry_during_outage
from hubbub_service.api.listing import list_stories
from hubbub_service.api.services import Api, Services, Stream
from hubbub_service.api.websocket_protocol import send_frames, text_frame
from hubbub_workers.backends.store import FeedSpan
from hubbub_workers.runtime import metrics

router = APIRouter()
SUBPROTOCOL = "hubbub"
SNAPSHOT_STORIES = 100
SEND_SECONDS = 10.0
NOT_ALLOWED, TRY_AGAIN_LATER = 1008, 1013


@router.websocket("/v1/feed")
async def feed(
    socket: WebSocket,
    api: Api,
    stream: Stream,
    caller: CurrentCaller,
    after: Annotated[int | None, Query(ge=0, lt=2**63)] = None,
    epoch: Annotated[str | None, Query(max_length=64)] = None,
) -> None:
    """Sends the events after `after`; or, if that is not possible, a snapshot and the events after it."""
    if api.feeds.clients >= api.settings.max_clients:
        raise HTTPException(
            429, f"This server has its {api.settings.max_clients} clients; see --max-clients."
        )
    with api.feeds.join(stream) as channel, api.tokens.revocation(caller) as revocation:
        span = await api.store.feed_span(stream)
        await socket.accept(SUBPROTOCOL if SUBPROTOCOL in socket.scope.get("subprotocols", ()) else None)
        can_resume = (
            after is not None and span.first - 1 <= after <= span.last and epoch in (None, span.epoch)
        )
        subscriber = _Subscriber(socket, api, stream, channel, span)
        sending = asyncio.create_task(subscriber.follow(after if can_resume else None))
        leaving = asyncio.create_task(_until_closed(socket))
        revoked = asyncio.create_task(revocation.wait())
        try:
            await asyncio.wait(
                [sending, leaving, revoked, channel.watcher], return_when=asyncio.FIRST_COMPLETED
            )
        finally:
            for each in (sending, leaving, revoked):
                each.cancel()
        for task in (sending, channel.watcher):
            if task.done():
                task.result()
        if revocation.is_set():
            await _close(socket, NOT_ALLOWED, "access was revoked")


async def _close(socket: WebSocket, code: int, reason: str) -> None:
    with suppress(TimeoutError, WebSocketDisconnect, RuntimeError):
        async with asyncio.timeout(1):
            await socket.close(code, reason)


async def _until_closed(socket: WebSocket) -> None:
    while (await socket.receive())["type"] != "websocket.disconnect":
        pass


class _Subscriber:
    def __init__(
        self, socket: WebSocket, api: Services, stream: str, channel: Channel, span: FeedSpan
    ) -> None:
        self._socket, self._api, self._stream, self._channel, self._span = socket, api, stream, channel, span

    async def follow(self, after: int | None) -> None:
        # Starlette raises RuntimeError for a send that races with the client's leaving.
        with suppress(WebSocketDisconnect, RuntimeError):
            try:
                while True:
                    after = await (self._send_snapshot() if after is None else self._send_events(after))
            except TimeoutError:
                metrics.FEED_CLIENTS_DROPPED.inc()
                await _close(self._socket, TRY_AGAIN_LATER, "too slow; resume with ?after=SEQ")

    async def _send_snapshot(self) -> int:
        self._span, frame = await retry_during_outage(
            lambda: self._api.answers.get(self._stream, "snapshot", self._render_snapshot)
        )
        await self._send([frame])
        return self._span.last

    async def _render_snapshot(self) -> tuple[FeedSpan, bytes]:
        listed = await list_stories(self._api, self._stream, Selection(), limit=SNAPSHOT_STORIES)
        text = FeedSnapshot(stream=self._stream, **dict(listed)).model_dump_json()
        return FeedSpan(listed.epoch, 1, listed.seq), text_frame(text.encode())

    async def _send_events(self, after: int) -> int | None:
        """Returns the client's new position, or None if the feed no longer goes on from its old one."""
        if (await self._channel.wait_past(self._span, after)).epoch != self._span.epoch:
            return None
        await self._channel.wait_for_turn()
        # Events from before the client connected come from the store and not from the cache, so that they
        # show no post that was deleted before then.
        messages = await (self._channel.shared if after >= self._span.last else self._channel.stored)(after)
        if not messages or messages[0].seq != after + 1:
            return None
        await self._send([message.frame for message in messages])
        return messages[-1].seq

    async def _send(self, frames: list[bytes]) -> None:
        async with asyncio.timeout(SEND_SECONDS):
            await send_frames(self._socket, frames)
