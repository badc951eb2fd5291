"""Mastodon's statuses."""

import html
import re
import threading
from collections import OrderedDict

from hubbub.formats.values import (
    Record,
    clipped,
    dig,
    first_text,
    identifier,
    language,
    records_at,
    tag_list,
    web_address,
)
from hubbub_schemas.posts import MAX_ID_LENGTH, MAX_TEXT_LENGTH

REMEMBERED_STATUSES = 100_000
# Servers pass on only a few tags, all well formed, so patterns do what a parser would.
_LINE_BREAK = re.compile(r"<br\s*/?>|</li>", re.IGNORECASE)
_PARAGRAPH_END = re.compile(r"</(?:p|blockquote|pre|h\d)>", re.IGNORECASE)
_TAG = re.compile(r"</?[A-Za-z][^<>]*>")
_HUGE_REFERENCE = re.compile(r"&#\d{8,};?")


class StatusIds:
    """A status is known by its `uri`, the same on every server. Deletions and replies give a local id."""

    def __init__(self) -> None:
        self._uris: OrderedDict[str, str] = OrderedDict()
        self._lock = threading.Lock()

    def remember(self, status: object) -> str | None:
        local, uri = identifier(dig(status, "id")), first_text(dig(status, "uri"))
        if local and uri and max(len(local), len(uri)) <= MAX_ID_LENGTH:
            with self._lock:
                self._uris[local] = uri
                if len(self._uris) > REMEMBERED_STATUSES:
                    self._uris.popitem(last=False)
        return uri or local

    def resolve(self, local_id: object) -> str | None:
        local = identifier(local_id)
        return local and self._uris.get(local, local)


def status_fields(status: Record, ids: StatusIds) -> Record:
    original = status["reblog"] if isinstance(status.get("reblog"), dict) else None
    source = original or status
    content, warning = source.get("content"), first_text(source.get("spoiler_text"))
    text = "\n\n".join(filter(None, [warning, plain_text(content)])) if isinstance(content, str) else None
    return {
        "id": ids.remember(status),
        "time": status.get("created_at"),
        "text": clipped(text),
        "author": first_text(dig(status, "account", "acct"), dig(status, "account", "username")),
        "lang": language(source.get("language")),
        "repost_of": ids.remember(original),
        "reply_to": ids.resolve(status.get("in_reply_to_id")),
        "tags": tag_list(tag.get("name") for tag in records_at(source, "tags")),
        "url": web_address(source.get("url")),
        "bot": dig(status, "account", "bot") is True,
    }


def plain_text(markup: str) -> str:
    markup = _HUGE_REFERENCE.sub("", markup[: 20 * MAX_TEXT_LENGTH])
    markup = _PARAGRAPH_END.sub("\n\n", _LINE_BREAK.sub("\n", markup))
    return html.unescape(_TAG.sub("", markup)).strip()
