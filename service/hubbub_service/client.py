"""A small client for a running Hubbub server."""

import logging
import time
from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import Any, Literal, Self, TypeAlias
from urllib.parse import quote, urlencode

import httpx
import orjson
from pydantic import TypeAdapter, ValidationError
from websockets.exceptions import ConnectionClosed, InvalidStatus, WebSocketException
from websockets.sync.client import connect

from hubbub.formats import json_line
from hubbub.formats.inputs.keywords import settings_among
from hubbub.formats.inputs.python_values import rows_of
from hubbub.formats.inputs.rows import RowPosts, rejection_of
from hubbub_schemas.alerts import Alert, AlertList, NewWatch, Trial, Watch, WatchList, WatchPreview
from hubbub_schemas.archive import ArchivePage, PostPage
from hubbub_schemas.controls import AutoBounds, Blocklist, Threshold, ThresholdChange, ThresholdPreview
from hubbub_schemas.editing import Action, ActionList
from hubbub_schemas.errors import HubbubError, InputError
from hubbub_schemas.feed import FeedEvent, FeedMessage, FeedSnapshot
from hubbub_schemas.file_settings import FileSettings
from hubbub_schemas.posts import DEFAULT_STREAM, Deletion, Post, Receipt
from hubbub_schemas.responses import Problem, Status, StoryList
from hubbub_schemas.selection import Order as Order
from hubbub_schemas.stories import Category, StoryDetail, StoryState
from hubbub_schemas.tokens import Caller, NewToken, Role, Token, TokenList

__all__ = ["Client", "RefusedError", "UnreachableError"]

PostOrder: TypeAlias = Literal["first", "latest"]

DEFAULT_URL = "http://127.0.0.1:8000"
_TIMEOUT_SECONDS = 30
_FIRST_PAUSE_SECONDS, _MAX_PAUSE_SECONDS = 0.25, 5.0
_POSTS_IN_REQUEST, _TOO_LARGE = 1_000, 413
_TEMPORARY = {429, 502, 503, 504}
_FEED_MESSAGE: TypeAdapter[FeedEvent | FeedSnapshot] = TypeAdapter(FeedMessage)
_logger = logging.getLogger(__name__)


class UnreachableError(HubbubError):
    """The server is down, busy or not ready. The same call may succeed later."""


class RefusedError(HubbubError):
    """The server refused the request. Repeating it will not help."""

    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status


class Client:
    """Talks to one stream of a server. A change returns None if it is durable but not yet applied."""

    def __init__(
        self, url: str = DEFAULT_URL, *, token: str | None = None, stream: str = DEFAULT_STREAM
    ) -> None:
        self.url, self.stream = _base_url(url), stream
        self._headers = {"Authorization": f"Bearer {token}"} if token else {}
        self._http = httpx.Client(base_url=self.url, headers=self._headers, timeout=_TIMEOUT_SECONDS)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._http.close()

    def stories(
        self,
        *,
        limit: int = 20,
        q: str = "",
        state: StoryState | Literal["all"] = "active",
        order: Order | None = None,
        category: Category | None = None,
        lang: str | None = None,
        place: str | None = None,
        at: datetime | str | None = None,
    ) -> StoryList:
        """With `at`, the list as it stood then."""
        given = _given(order=order, category=category, lang=lang, place=place, at=at)
        return StoryList.model_validate_json(self._get("stories", limit=limit, q=q, state=state, **given))

    def story(self, story_id: str) -> StoryDetail:
        return StoryDetail.model_validate_json(self._get(f"stories/{quote(story_id, safe='')}"))

    def archive(
        self,
        *,
        since: datetime | str | None = None,
        until: datetime | str | None = None,
        q: str = "",
        category: Category | None = None,
        limit: int = 20,
        cursor: str | None = None,
    ) -> ArchivePage:
        """The stories of a span, the most important first. A page's `next` is the `cursor` of the next."""
        given = _given(since=since, until=until, q=q, category=category, cursor=cursor)
        return ArchivePage.model_validate_json(self._get("archive", limit=limit, **given))

    def story_posts(
        self, story_id: str, *, order: PostOrder = "first", limit: int = 100, cursor: str | None = None
    ) -> PostPage:
        route = f"stories/{quote(story_id, safe='')}/posts"
        return PostPage.model_validate_json(
            self._get(route, order=order, limit=limit, **_given(cursor=cursor))
        )

    def story_posts_csv(self, story_id: str, *, order: PostOrder = "first") -> bytes:
        """All of them, as a file for a spreadsheet."""
        return self._get(f"stories/{quote(story_id, safe='')}/posts", order=order, format="csv")

    def edit_story(
        self,
        story_id: str,
        *,
        title: str | None = None,
        hidden: bool | None = None,
        pinned: bool | None = None,
    ) -> StoryDetail | None:
        """What is None stays as it is. An empty title, or False, undoes an edit."""
        edit = {"title": title, "hidden": hidden, "pinned": pinned}
        body = orjson.dumps({name: value for name, value in edit.items() if value is not None})
        response = self._call("PATCH", f"stories/{quote(story_id, safe='')}", body)
        return StoryDetail.model_validate_json(response.content) if response.status_code == 200 else None

    def merge_stories(self, story_id: str, into: str) -> StoryDetail | None:
        """Returns the story that survives. It cannot be undone."""
        response = self._call(
            "POST", f"stories/{quote(story_id, safe='')}/merge", orjson.dumps({"into": into})
        )
        return StoryDetail.model_validate_json(response.content) if response.status_code == 200 else None

    def actions(self) -> list[Action]:
        """Who did what, the latest first."""
        return ActionList.model_validate_json(self._get("actions")).actions

    def status(self) -> Status:
        return Status.model_validate_json(self._get("status"))

    def threshold(self) -> Threshold:
        return Threshold.model_validate_json(self._get("threshold"))

    def preview_threshold(self, value: float) -> ThresholdPreview:
        return ThresholdPreview.model_validate_json(self._get("threshold/preview", value=value))

    def set_threshold(self, value: float | AutoBounds) -> Threshold | None:
        change = (
            ThresholdChange(auto=value) if isinstance(value, AutoBounds) else ThresholdChange(value=value)
        )
        response = self._call("PUT", "threshold", change.model_dump_json(exclude_none=True).encode())
        return Threshold.model_validate_json(response.content) if response.status_code == 200 else None

    def blocklist(self) -> Blocklist:
        return Blocklist.model_validate_json(self._get("blocklist"))

    def set_blocklist(self, blocklist: Blocklist) -> Blocklist | None:
        response = self._call("PUT", "blocklist", blocklist.model_dump_json().encode())
        return Blocklist.model_validate_json(response.content) if response.status_code == 200 else None

    def add_posts(
        self,
        posts: object,
        *,
        text_column: str | int | None = None,
        time_column: str | int | None = None,
        id_column: str | int | None = None,
        author_column: str | int | None = None,
        time_zone: str | None = None,
        date_order: str | None = None,
        keep_markup: bool = False,
    ) -> Receipt:
        """Posts and deletions go as they are, in one request. If the posts have ids, it is safe to repeat.

        A frame, dicts or strings are read as `hubbub.find_stories` reads them, and go oldest first in as many
        requests as they need. That is always safe to repeat. A rejection's `index` is its row's position.
        """
        rows = rows_of(posts)
        if len(items := [row for row in rows if not isinstance(row, dict)]) == len(rows):
            return self._send_posts(items)
        keywords = {
            "text_column": text_column,
            "time_column": time_column,
            "id_column": id_column,
            "author_column": author_column,
            "time_zone": time_zone,
            "date_order": date_order,
            "keep_markup": keep_markup,
            "stream": self.stream,
        }
        return self._send_rows(RowPosts(rows, settings_among(keywords, FileSettings), undated=None))

    def _send_rows(self, rows: RowPosts) -> Receipt:
        total, sent, size = Receipt(accepted=0, rejected=rows.rejected), 0, _POSTS_IN_REQUEST
        while batch := rows.items[sent : sent + size]:
            try:
                receipt = self._send_posts(item for _, item in batch)
            except RefusedError as error:
                if error.status != _TOO_LARGE or len(batch) == 1:
                    raise
                size = len(batch) // 2
                continue
            sent += len(batch)
            total.accepted += receipt.accepted
            total.deletions += receipt.deletions
            total.rejected += (rejection_of(batch[each.index].row, each.reason) for each in receipt.rejected)
        return total

    def _send_posts(self, posts: Iterable[Post | Deletion]) -> Receipt:
        if not (lines := b"".join(json_line(post).rstrip() + b"\n" for post in posts)):
            return Receipt(accepted=0, rejected=[])
        return Receipt.model_validate_json(self._call("POST", "posts", lines).content)

    def delete_stream(self) -> None:
        """Removes this client's stream, and all that is stored of it."""
        self._call("DELETE", f"streams/{quote(self.stream, safe='')}")

    def delete_post(self, post_id: str) -> None:
        self.add_posts([Deletion(id=post_id, stream=self.stream)])

    def create_watch(
        self,
        to: str | Iterable[str],
        *,
        name: str = "",
        q: str = "",
        category: Category | None = None,
        place: str = "",
        top: int = 10,
        digest: str | float | None = None,
    ) -> NewWatch:
        """`to` is one webhook or Apprise URL, or several. Only this answer has the signing `secret`."""
        rule = {"name": name, "q": q, "category": category, "place": place, "top": top, "digest": digest}
        return NewWatch.model_validate_json(self._send("POST", "watches", rule | {"to": _as_list(to)}))

    def watches(self) -> list[Watch]:
        return WatchList.model_validate_json(self._get("watches")).watches

    def change_watch(self, watch_id: str, **changes: Any) -> Watch:
        """Takes any of the arguments of `create_watch`."""
        if "to" in changes:
            changes["to"] = _as_list(changes["to"])
        return Watch.model_validate_json(self._send("PATCH", f"watches/{quote(watch_id, safe='')}", changes))

    def delete_watch(self, watch_id: str) -> None:
        self._call("DELETE", f"watches/{quote(watch_id, safe='')}")

    def preview_watch(self, **rule: Any) -> WatchPreview:
        """What it would have sent in the last day. Takes the keyword arguments of `create_watch`."""
        return WatchPreview.model_validate_json(self._send("POST", "watches/preview", rule))

    def test_watch(self, watch_id: str) -> Trial:
        """Sends a trial message to each of its targets."""
        return Trial.model_validate_json(
            self._call("POST", f"watches/{quote(watch_id, safe='')}/test").content
        )

    def alerts(self, *, watch: str | None = None, limit: int = 50) -> list[Alert]:
        """The latest first."""
        return AlertList.model_validate_json(self._get("alerts", limit=limit, **_given(watch=watch))).alerts

    def access(self) -> Caller:
        """What this client's token may do."""
        return Caller.model_validate_json(self._get("access"))

    def create_token(self, name: str, role: Role, streams: str | Iterable[str] | None = None) -> NewToken:
        """Without `streams` it is for all of them. Only this answer has the `token`."""
        body = {"name": name, "role": role, "streams": None if streams is None else _as_list(streams)}
        return NewToken.model_validate_json(self._send("POST", "tokens", body))

    def tokens(self) -> list[Token]:
        return TokenList.model_validate_json(self._get("tokens")).tokens

    def revoke_token(self, token_id: str) -> None:
        self._call("DELETE", f"tokens/{quote(token_id, safe='')}")

    def feed(self, after: int | None = None, epoch: str | None = None) -> Iterator[FeedEvent | FeedSnapshot]:
        """Every event, once and in order, for ever: after a drop it resumes by itself.

        A `FeedSnapshot` comes first without `after`, and whenever the server cannot resume.
        """
        pause, has_connected = _FIRST_PAUSE_SECONDS, False
        while True:
            try:
                epoch = epoch or self.stories(limit=1).epoch
                has_connected = True
                for message in self._messages(after, epoch):
                    after, pause = message.seq, _FIRST_PAUSE_SECONDS
                    epoch = message.epoch if isinstance(message, FeedSnapshot) else epoch
                    yield message
            except UnreachableError as error:
                if not has_connected:
                    raise
                if pause == _FIRST_PAUSE_SECONDS:
                    _logger.warning("%s Trying again.", error)
            time.sleep(pause)
            pause = min(2 * pause, _MAX_PAUSE_SECONDS)

    def _messages(self, after: int | None, epoch: str) -> Iterator[FeedEvent | FeedSnapshot]:
        query = {"stream": self.stream} | ({} if after is None else {"after": str(after), "epoch": epoch})
        address = f"ws{self.url.removeprefix('http')}/v1/feed?{urlencode(query)}"
        try:
            with connect(address, additional_headers=self._headers, max_size=None, close_timeout=1) as socket:
                for text in socket:
                    yield _FEED_MESSAGE.validate_json(text)
        except InvalidStatus as error:
            raise self._failure(error.response.status_code, bytes(error.response.body)) from None
        except ConnectionClosed as error:
            raise UnreachableError(f"The feed of {self.url} was cut off.") from error
        except (OSError, WebSocketException) as error:
            raise UnreachableError(f"The feed of {self.url} is out of reach ({error}).") from error

    def _get(self, route: str, **query: Any) -> bytes:
        return self._call("GET", route, **query).content

    def _send(self, method: str, route: str, body: object) -> bytes:
        return self._call(method, route, orjson.dumps(body)).content

    def _call(self, method: str, route: str, body: bytes | None = None, **query: Any) -> httpx.Response:
        try:
            response = self._http.request(
                method,
                f"/v1/{route}",
                params={"stream": self.stream, **query},
                content=body,
                headers={"Content-Type": "application/json"} if body else None,
            )
        except httpx.TransportError as error:
            raise UnreachableError(f"No server answers at {self.url} ({error}). Is it running?") from error
        # A request whose posts were all rejected still has a receipt, which says why.
        if response.is_success or (route == "posts" and b'"rejected":' in response.content):
            return response
        raise self._failure(response.status_code, response.content)

    def _failure(self, status: int, body: bytes) -> HubbubError:
        try:
            message = Problem.model_validate_json(body).message
        except ValidationError:
            message = f"{self.url} answered with status {status}. Is it a Hubbub server?"
        return UnreachableError(message) if status in _TEMPORARY else RefusedError(status, message)


def _as_list(texts: str | Iterable[str]) -> list[str]:
    return [texts] if isinstance(texts, str) else list(texts)


def _given(**choices: object) -> dict[str, object]:
    return {
        name: value.isoformat() if isinstance(value, datetime) else value
        for name, value in choices.items()
        if value
    }


def _base_url(url: str) -> str:
    try:
        parsed = httpx.URL(url if "://" in url else f"http://{url}")
    except httpx.InvalidURL:
        parsed = httpx.URL()
    scheme = {"ws": "http", "wss": "https"}.get(parsed.scheme, parsed.scheme)
    if scheme not in ("http", "https") or not parsed.host or parsed.userinfo or parsed.query:
        raise InputError(f"Give the server's address as {DEFAULT_URL}, with no credentials or query in it.")
    return str(parsed.copy_with(scheme=scheme)).rstrip("/").removesuffix("/v1/feed")
