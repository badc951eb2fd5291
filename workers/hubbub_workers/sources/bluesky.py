"""Bluesky's Jetstream, versions 1 and 2."""

from urllib.parse import parse_qsl, urlencode, urlsplit

from websockets.asyncio.client import connect
from websockets.exceptions import InvalidStatus, WebSocketException

from hubbub.formats.bluesky import (
    POST_COLLECTION,
    REPOST_COLLECTION,
    frame_time,
    post_commit,
)
from hubbub.formats.json_values import parse_value
from hubbub.formats.post_parts import exact_time
from hubbub.formats.values import dig, first_text
from hubbub_schemas.errors import InputError
from hubbub_schemas.sources import SourceSettings
from hubbub_workers.runtime.clock import Clock
from hubbub_workers.sources.base import logger, one_line
from hubbub_workers.sources.http import asked_wait, http_answer, temporary_refusal
from hubbub_workers.sources.live import MAX_MESSAGE_BYTES, DisconnectedError, LiveSource

# A reconnection starts this much earlier, since events can come out of order and hosts' clocks differ.
REWIND_SECONDS = 5
_LOOKBACK_HOURS = 36
# A post dated this long before it was sent was imported from another network, and is not current.
_MAX_BACKDATING_SECONDS = 86_400


class BlueskySource(LiveSource):
    """Its cursor is the server's time in microseconds, which both versions and every host accept."""

    SERVICE = "Bluesky"
    STALL_SECONDS = 30.0

    def __init__(self, name: str, settings: SourceSettings, clock: Clock) -> None:
        super().__init__(name, settings, clock)
        self._address = urlsplit(settings.bluesky_url)
        self._time_us = 0
        self._resume_at = 0.0

    async def _produce(self, cursor: dict[str, int]) -> None:
        self._time_us = cursor.get("time_us", 0)
        if self._time_us and self._clock.time() - self._time_us / 1e6 > _LOOKBACK_HOURS * 3600:
            logger.warning(
                "Jetstream keeps about %d hours, so some posts since the last run are gone.", _LOOKBACK_HOURS
            )
        await self._stay_connected()

    async def _listen(self) -> None:
        # Not past the present, so that one frame dated in the future cannot make all others look old.
        self._resume_at = min(self._time_us / 1e6, self._clock.time()) - REWIND_SECONDS
        # Pings would time out whenever the consumer is behind; `_unless_stalled` does their job.
        connecting = connect(self._url(), max_size=MAX_MESSAGE_BYTES, ping_interval=None, close_timeout=1)
        try:
            async with connecting as socket:
                self._connected(self._address.hostname)
                while True:
                    message = await self._unless_stalled(socket.recv(decode=False))
                    await self._handle(parse_value(message.decode("utf-8", "replace")))
        except InvalidStatus as error:
            raise self._refusal(error) from None
        except (OSError, EOFError, WebSocketException) as error:
            reason = one_line(str(error)) or type(error).__name__
            raise DisconnectedError(f"the connection to {self._address.hostname} failed ({reason})") from None

    def _url(self) -> str:
        filter_name = "collections" if "/xrpc/" in self._address.path else "wantedCollections"
        query = parse_qsl(self._address.query)
        if filter_name not in dict(query):
            query += [(filter_name, POST_COLLECTION), (filter_name, REPOST_COLLECTION)]
        if self._time_us:
            query = [pair for pair in query if pair[0] != "cursor"]
            query.append(("cursor", str(self._time_us - REWIND_SECONDS * 10**6)))
        return self._address._replace(
            path=self._address.path or "/subscribe", query=urlencode(query)
        ).geturl()

    async def _handle(self, frame: object) -> None:
        if dig(frame, "$type") == "error":
            explanation = first_text(dig(frame, "error"), dig(frame, "payload", "error")) or "an error"
            raise DisconnectedError(f"the server ended the stream with {one_line(explanation)[:100]}")
        sent = _seconds(frame_time(frame))
        if isinstance(frame, dict) and 0 < sent < self._resume_at:
            # A server may start up to an hour early. Those posts are only remembered, for their reposts.
            self._converter.frames.read(frame)
            return
        if sent:
            self._resume_at, self._time_us = 0, max(self._time_us, round(sent * 1e6))
        commit = post_commit(frame) if isinstance(frame, dict) else None
        claimed = _seconds(dig(commit.record, "createdAt")) if commit and commit.operation != "update" else 0
        if claimed and sent - claimed > _MAX_BACKDATING_SECONDS:
            self.status.filtered += 1
            await self._emit([], time_us=self._time_us)
        else:
            await self._deliver(frame, time_us=self._time_us)

    def _refusal(self, error: InvalidStatus) -> Exception:
        status = error.response.status_code
        explanation = one_line(bytes(error.response.body or b"")[:200].decode("utf-8", "replace")).strip()
        headers = {name.lower(): value for name, value in error.response.headers.raw_items()}
        return temporary_refusal(status, asked_wait(headers, self._clock.time()), explanation) or InputError(
            f"{self._address.hostname} refused the connection ({http_answer(status, explanation)}). "
            "Check that --bluesky-url is a Jetstream's address."
        )


def _seconds(time_given: object) -> float:
    """Zero for a time that is missing or unreadable."""
    time = exact_time(time_given)
    return time.timestamp() if time else 0
