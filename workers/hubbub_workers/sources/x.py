"""X's filtered stream, which charges for each post."""

import logging
from collections.abc import Mapping
from typing import ClassVar

import httpx

from hubbub.formats.json_values import parse_value
from hubbub.formats.records import Outcome
from hubbub.formats.values import Record, dig, records_at
from hubbub_schemas.errors import InputError
from hubbub_schemas.posts import Post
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
from hubbub_workers.sources.live import Backoff, DisconnectedError, FailureKind, LiveSource

RULE_TAG = "hubbub"
_FIELDS = {
    "tweet.fields": "created_at,author_id,lang,entities,note_tweet,referenced_tweets,possibly_sensitive",
    "expansions": "referenced_tweets.id",
}
# X's price list charges for each user and picture, so these are asked for only on request.
_FIELDS_WITH_DETAILS = {
    "tweet.fields": _FIELDS["tweet.fields"] + ",attachments",
    "expansions": _FIELDS["expansions"] + ",author_id,attachments.media_keys",
    "media.fields": "url,preview_image_url,alt_text",
}


class XSource(LiveSource):
    """Its cursor is the month and the posts bought in it, so that the cap survives a restart."""

    SERVICE = "X"
    STALL_SECONDS = 25.0
    NO_POSTS_HINT = "The rules may be too narrow."
    BACKOFF: ClassVar[Mapping[FailureKind, Backoff]] = {
        "network": Backoff(0, 16, factor=1, step=0.25),
        "server": Backoff(5, 320),
        "rate limit": Backoff(60, 960),
    }

    def __init__(self, name: str, settings: SourceSettings, clock: Clock) -> None:
        super().__init__(name, settings, clock)
        if not settings.x_token:
            raise InputError("X needs your app's bearer token in HUBBUB_X_TOKEN, from its developer console.")
        self._authorisation = bearer_header(settings.x_token, "--x-token")
        self._stream_url = f"{settings.x_url}/2/tweets/search/stream"
        self._rules_in_force = 0
        self._month = self._bought = 0

    async def _produce(self, cursor: dict[str, int]) -> None:
        self._month, self._bought = cursor.get("month", 0), cursor.get("bought", 0)
        if self._may_buy():
            await self._stay_connected()
        detail = (
            f"Stopped: {self._bought:,} posts were bought from X this month. Raise --x-max-posts to go on."
        )
        self._set_state(self.status.state, detail, logging.WARNING)

    def _may_buy(self) -> bool:
        month = int(f"{self._clock.now():%Y%m}")
        if month != self._month:
            self._month, self._bought = month, 0
        return self._bought < self._settings.x_max_posts

    async def _listen(self) -> None:
        async with http_client(self._stall_seconds) as client:
            client.headers.update(self._authorisation)
            self._rules_in_force = self._rules_in_force or await self._set_rules(client)
            fields = _FIELDS_WITH_DETAILS if self._settings.x_details else _FIELDS
            async with client.stream("GET", self._stream_url, params=fields) as response:
                if response.status_code != httpx.codes.OK:
                    raise _refusal(response, await json_body(response), self._clock.time())
                self._connected(response.url.host, f"Rules in force: {self._rules_in_force}.")
                async for line in arriving_lines(response, self._unless_stalled):
                    if line.strip():
                        await self._handle(parse_value(line))
                    if not self._may_buy():
                        return

    async def _handle(self, message: object) -> None:
        if dig(message, "data"):
            self._bought += 1
        elif any(map(_ends_the_stream, [message, *records_at(message, "errors")])):
            raise DisconnectedError(f"the server ended the stream ({error_text(message)})")
        await self._deliver(message, month=self._month, bought=self._bought)

    def _convert(self, message: object) -> list[Outcome]:
        outcomes = super()._convert(message)
        for post in outcomes:
            # Blocklists name this source's authors by number, which unlike a handle never changes.
            if isinstance(post, Post) and post.author_number:
                post.author, post.author_number = post.author_number, None
        return outcomes

    async def _set_rules(self, client: httpx.AsyncClient) -> int:
        """Makes Hubbub's rules those of the settings, leaves the app's others alone, and counts them all."""
        existing = records_at(await self._ask_about_rules(client, None), "data")
        wanted = dict.fromkeys(filter(None, map(str.strip, (self._settings.x_rules or "").split(";"))))
        if not wanted and not existing:
            raise InputError(
                "Your X app has no rules, so nothing would come. Give some: --x-rules 'flood lang:en'."
            )
        values = [rule.get("value") for rule in existing]
        stale = [
            rule.get("id")
            for rule in existing
            if wanted and rule.get("tag") == RULE_TAG and str(rule.get("value")) not in wanted
        ]
        new = [{"value": value, "tag": RULE_TAG} for value in wanted if value not in values]
        if stale:
            await self._ask_about_rules(client, {"delete": {"ids": stale}})
        if new and records_at(answer := await self._ask_about_rules(client, {"add": new}), "errors"):
            raise InputError(f"X refused a rule ({error_text(answer)}). Correct --x-rules.")
        return len(existing) - len(stale) + len(new)

    async def _ask_about_rules(self, client: httpx.AsyncClient, change: Record | None) -> object:
        async with client.stream(
            "POST" if change else "GET", f"{self._stream_url}/rules", json=change
        ) as response:
            body = await json_body(response)
        if not response.is_success:
            raise _refusal(response, body, self._clock.time())
        return body


def _ends_the_stream(problem: object) -> bool:
    return bool(dig(problem, "disconnect_type") or dig(problem, "connection_issue"))


def _refusal(response: httpx.Response, body: object, now: float) -> Exception:
    status, explanation = response.status_code, error_text(body)
    answer = http_answer(status, explanation)
    if status == httpx.codes.PAYMENT_REQUIRED or "UsageCapExceeded" in explanation:
        return InputError(f"Your X account's credit or monthly allowance is used up ({answer}). Top it up.")
    if temporary := temporary_refusal(status, asked_wait(response.headers, now), explanation):
        return temporary
    if status == httpx.codes.UNAUTHORIZED:
        return InputError(f"X refused the token ({answer}). Set HUBBUB_X_TOKEN to your app's bearer token.")
    if status == httpx.codes.FORBIDDEN:
        return InputError(
            f"X does not let this token use the filtered stream ({answer}). Check the app's access."
        )
    return InputError(f"X refused the request ({answer}). Check --x-rules and --x-url.")
