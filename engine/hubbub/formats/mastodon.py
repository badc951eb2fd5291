"""Mastodon's statuses."""

import html
import re
import threading
from collections import OrderedDict

from hubbub.formats.post_parts import (
    MAX_MARKUP_LENGTH,
    author_name,
    link,
    link_list,
    media_list,
    plain_text,
    single_line,
)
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
from hubbub_schemas.posts import MAX_ID_LENGTH

REMEMBERED_STATUSES = 100_000
# Any other visibility, such as `private`, `direct` or one that a fork adds, limits who may read a status.
_OPEN_TO_ALL = (None, "public", "unlisted")
_SHORTCODE = re.compile(r" ?:(\w+):", re.ASCII)
# Servers add this link to the quoted status for apps that cannot show quotes.
_QUOTE_LINK = re.compile(r'<(p|span) class="quote-inline">.{0,4000}?</a>', re.DOTALL)
_ANCHOR = re.compile(
    r"<a (?![^<>]*class=\"[^\"]*(?:mention|hashtag))[^<>]*?href=\"([^\"<>]+)\"[^<>]*>(?![@#])"
)


class StatusIds:
    """A status is known by its `uri`, the same on every server. Deletions and replies give a local id."""

    def __init__(self, known: dict[str, str] | None = None) -> None:
        self._uris = OrderedDict(known or {})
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


def is_public(status: object) -> bool:
    return all(dig(each, "visibility") in _OPEN_TO_ALL for each in (status, dig(status, "reblog")))


def status_fields(status: Record, ids: StatusIds) -> Record:
    """Empty for a status that is not public."""
    if not is_public(status):
        return {}
    original = status["reblog"] if isinstance(status.get("reblog"), dict) else None
    source, account = original or status, status.get("account")
    # A quote that its author has not accepted, or has revoked, is not shown.
    quote = source.get("quote") if dig(source, "quote", "state") == "accepted" else None
    quoted = dig(quote, "quoted_status")
    may_quote = is_public(quoted) and not _is_noindex(quoted)
    handle = first_text(dig(account, "acct"), dig(account, "username"))
    post_id, local_id = ids.remember(status), identifier(status.get("id"))
    return {
        "id": post_id,
        "other_ids": [local_id] if local_id and local_id != post_id else None,
        "time": status.get("created_at"),
        "edited_at": status.get("edited_at"),
        "text": clipped(_text(source)),
        "author": handle,
        "author_name": author_name(_without_emoji(first_text(dig(account, "display_name")), account)),
        "lang": language(source.get("language")),
        "repost_of": ids.remember(original),
        "reply_to": ids.resolve(status.get("in_reply_to_id")),
        "quote_of": ids.remember(quoted) or ids.resolve(dig(quote, "quoted_status_id")),
        "quoted_text": single_line(_text(quoted)) if may_quote else None,
        "tags": tag_list(tag.get("name") for tag in records_at(source, "tags")),
        "url": web_address(source.get("url")) or web_address(source.get("uri")),
        "links": _links(source),
        "media": media_list(
            (each.get("preview_url") or each.get("url"), each.get("description"))
            for each in records_at(source, "media_attachments")
        ),
        "bot": dig(account, "bot") is True,
        "sensitive": _is_sensitive(source) or _is_sensitive(quoted),
        "noindex": _is_noindex(status) or _is_noindex(original),
    }


def _content(status: object) -> str:
    content = (first_text(dig(status, "content")) or "")[:MAX_MARKUP_LENGTH]
    return _QUOTE_LINK.sub("", content) if dig(status, "quote") else content


def _text(status: object) -> str | None:
    if not isinstance(dig(status, "content"), str):
        return None
    parts = first_text(dig(status, "spoiler_text")), plain_text(_content(status))
    return _without_emoji("\n\n".join(filter(None, parts)), status)


def _without_emoji(text: str | None, owner: object) -> str | None:
    """A custom emoji is written as `:name:`, and listed by the status or account that uses it."""
    names = {first_text(emoji.get("shortcode")) for emoji in records_at(owner, "emojis")}
    if not (text and names):
        return text
    return _SHORTCODE.sub(lambda found: "" if found[1] in names else found[0], text).strip()


def _links(status: Record) -> list[Record] | None:
    card = link(*(dig(status, "card", key) for key in ("url", "title", "description", "image")))
    written = [link(html.unescape(url)) for url in _ANCHOR.findall(_content(status))]
    # The card is that of the first link, at the address that it redirects to.
    return link_list([card, *written[1:]] if card["url"] else written)


def _is_sensitive(status: object) -> bool:
    return dig(status, "sensitive") is True or bool(first_text(dig(status, "spoiler_text")))


def _is_noindex(status: object) -> bool:
    return dig(status, "account", "noindex") is True
