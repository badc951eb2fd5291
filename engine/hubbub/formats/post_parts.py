"""The parts of a post that networks and feeds have in common, cleaned and cut to a post's limits."""

import html
import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime

from hubbub.formats.times import TimeReader
from hubbub.formats.values import Record, first_text, web_address
from hubbub_schemas.posts import (
    MAX_DESCRIPTION_LENGTH,
    MAX_LINKS,
    MAX_MEDIA,
    MAX_NAME_LENGTH,
    MAX_TEXT_LENGTH,
    MAX_TITLE_LENGTH,
)

MAX_MARKUP_LENGTH = 20 * MAX_TEXT_LENGTH

# Only the words of HTML are wanted, so patterns are enough and no parser is needed.
_COMMENT_SCRIPT_OR_STYLE = re.compile(
    r"<!--.*?(?:-->|\Z)|<(script|style)\b.*?(?:</\1>|\Z)", re.IGNORECASE | re.DOTALL
)
_LINE_BREAK = re.compile(r"<br\s*/?>|</(?:li|div|t[dhr]|figcaption)>", re.IGNORECASE)
_PARAGRAPH_END = re.compile(r"</(?:p|blockquote|pre|h\d)>", re.IGNORECASE)
_TAG = re.compile(r"</?[A-Za-z][^<>]*>")
_HUGE_REFERENCE = re.compile(r"&#\d{8,};?")
_SURROGATE = re.compile("[\ud800-\udfff]")
_ID_OR_PLACEHOLDER = re.compile(r"did:\w+:\S+|\d+|handle\.invalid")


def plain_text(markup: str) -> str:
    markup = _COMMENT_SCRIPT_OR_STYLE.sub("", _HUGE_REFERENCE.sub("", markup[:MAX_MARKUP_LENGTH]))
    markup = _PARAGRAPH_END.sub("\n\n", _LINE_BREAK.sub("\n", markup))
    return html.unescape(_TAG.sub("", markup)).strip()


def single_line(text: object, limit: int = MAX_DESCRIPTION_LENGTH) -> str | None:
    """A longer text is cut between words, since half a word would be taken for an entity."""
    if not isinstance(text, str):
        return None
    line = " ".join(_SURROGATE.sub("", text).split())
    if len(line) > limit:
        space = line.rfind(" ", limit // 2, limit)
        line = line[: space if space > 0 else limit - 1] + "…"
    return line or None


def author_name(*candidates: object) -> str | None:
    """The first that a reader would take for a name."""
    names = (single_line(candidate, MAX_NAME_LENGTH) for candidate in candidates)
    return next((name for name in names if name and not _ID_OR_PLACEHOLDER.fullmatch(name)), None)


def exact_time(written: object) -> datetime | None:
    """A time as a network writes it. None if it is missing or unreadable."""
    with suppress(ValueError, OverflowError):
        return TimeReader().read(written) if written else None
    return None


def link(url: object, title: object = None, description: object = None, image: object = None) -> Record:
    return {
        "url": _address(url),
        "title": single_line(title, MAX_TITLE_LENGTH),
        "description": single_line(description),
        "image": _address(image),
    }


def link_list(links: Iterable[Record]) -> list[Record] | None:
    """Each address once, those with a card first."""
    by_url: dict[str, Record] = {}
    for each in sorted(links, key=lambda each: not each["title"]):
        if each["url"]:
            by_url.setdefault(each["url"], each)
    return list(by_url.values())[:MAX_LINKS] or None


def media_list(urls_and_alts: Iterable[tuple[object, object]]) -> list[Record] | None:
    media = [{"url": url, "alt": single_line(alt)} for url, alt in urls_and_alts if _address(url)]
    return media[:MAX_MEDIA] or None


def _address(value: object) -> str | None:
    return web_address(value) if (first_text(value) or "").isprintable() else None
