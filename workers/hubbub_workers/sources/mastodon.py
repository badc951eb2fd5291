"""Mastodon's streaming API, as server-sent events, whose heartbeats make a stall visible."""

from urllib.parse import urlsplit

import httpx

from hubbub.formats.json_values import parse_value
from hubbub.formats.mastodon import StatusIds, is_public
from hubbub.formats.records import Converter, Outcome
from hubbub.formats.server_events import EventJoiner
from hubbub.formats.values import dig, first_text
from hubbub_schemas.errors import InputError
from hubbub_schemas.posts import Item, Post
from hubbub_schemas.sources import SourceSettings
from hubbub_workers.runtime.clock import Clock
from hubbub_workers.sources.http import (
    arriving_lines,
    asked_wait,
    bearer_header,
    error_text,
    http_answer,
    http_client,
    json_body,
    temporary_refusal,
)
from hubbub_workers.sources.live import MAX_MESSAGE_BYTES, DisconnectedError, LiveSource

_HOW_TO_GET_A_TOKEN = "Make one under Preferences, Development, with the scope read:statuses."


class MastodonSource(LiveSource):
    """It has no cursor: the API cannot replay what was posted while nobody was connected."""

    SERVICE = "Mastodon"
    STALL_SECONDS = 45.0
    NO_POSTS_HINT = "Some servers stream only deletions; try another, or a #hashtag as --mastodon-timeline."

    def __init__(self, name: str, settings: SourceSettings, clock: Clock) -> None:
        super().__init__(name, settings, clock)
        if not settings.mastodon_url or not settings.mastodon_token:
            raise InputError(
                "Mastodon needs --mastodon-url, your server's address, and a token in HUBBUB_MASTODON_TOKEN. "
                + _HOW_TO_GET_A_TOKEN
            )
        self._server = settings.mastodon_url
        self._authorisation = bearer_header(settings.mastodon_token, "--mastodon-token")
        self._timeline = settings.mastodon_timeline
        self.cursor_key = f"mastodon:{self._server}"

    async def _produce(self, cursor: dict[str, int]) -> None:
        self._converter = Converter(SourceSettings(stream=self._settings.stream), StatusIds(self._remembered))
        self._remembered = {}
        await self._stay_connected()

    def _convert(self, message: object) -> list[Outcome]:
        is_status = dig(message, "event") in ("update", "status.update")
        if is_status and not is_public(parse_value(dig(message, "payload"))):
            self.status.filtered += 1
            return []
        return super()._convert(message)

    def _entries_to_remember(self, items: list[Item]) -> dict[str, str]:
        """A deletion gives only the server's own id of a status."""
        return {local: post.id for post in items if isinstance(post, Post) for local in post.other_ids or ()}

    async def _listen(self) -> None:
        async with http_client(self._stall_seconds) as client:
            server = await self._streaming_server(client)
            path = {"public": "public", "local": "public/local", "remote": "public/remote"}.get(
                self._timeline
            )
            url = f"{server}/api/v1/streaming/{path or 'hashtag'}"
            query = {} if path else {"tag": self._timeline.removeprefix("#")}
            async with client.stream("GET", url, params=query, headers=self._authorisation) as response:
                if response.status_code != httpx.codes.OK:
                    raise self._refusal(response, error_text(await json_body(response)))
                self._connected(response.url.host)
                await self._read_events(response)

    async def _streaming_server(self, client: httpx.AsyncClient) -> str:
        async with client.stream("GET", f"{self._server}/api/v2/instance") as response:
            instance = await json_body(response)
        if temporary := temporary_refusal(
            response.status_code, asked_wait(response.headers, self._clock.time()), error_text(instance)
        ):
            raise temporary
        self._check_timeline_is_open(dig(instance, "configuration", "timelines_access"))
        named = first_text(dig(instance, "configuration", "urls", "streaming")) or self._server
        server = named.replace("ws", "http", 1) if named.startswith("ws") else named
        # If the user gave an HTTPS address, the token must not be sent over plain HTTP.
        is_safe = server.startswith(("https://", urlsplit(self._server).scheme + "://"))
        return server.rstrip("/") if is_safe else self._server

    def _check_timeline_is_open(self, access: object) -> None:
        feeds = "hashtag_feeds" if self._timeline.startswith("#") else "live_feeds"
        scopes = [self._timeline] if self._timeline in ("local", "remote") else ["local", "remote"]
        if all(dig(access, feeds, scope) == "disabled" for scope in scopes):
            raise InputError(
                f"{self._server} has closed its {self._timeline} timeline. "
                "Choose another with --mastodon-timeline, or another server."
            )

    async def _read_events(self, response: httpx.Response) -> None:
        joiner = EventJoiner()
        async for line in arriving_lines(response, self._unless_stalled):
            if event := joiner.add(line):
                await self._deliver(event)
            elif joiner.size > MAX_MESSAGE_BYTES:
                raise DisconnectedError(f"an event passed the limit of {MAX_MESSAGE_BYTES:,} bytes", "server")

    def _refusal(self, response: httpx.Response, explanation: str) -> Exception:
        status = response.status_code
        if temporary := temporary_refusal(
            status, asked_wait(response.headers, self._clock.time()), explanation
        ):
            return temporary
        answer = http_answer(status, explanation)
        if status in (httpx.codes.UNAUTHORIZED, httpx.codes.FORBIDDEN):
            return InputError(
                f"{self._server} refused the token ({answer}). It must be a user's token for that server. "
                + _HOW_TO_GET_A_TOKEN
            )
        return InputError(
            f"{self._server} does not stream its {self._timeline} timeline ({answer}). "
            "Check --mastodon-url and --mastodon-timeline."
        )
