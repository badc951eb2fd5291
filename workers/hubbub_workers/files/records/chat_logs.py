"""Chats that are saved as text, with a time and a name before each message, as WhatsApp's are."""

import re
from collections.abc import Iterable, Iterator

from hubbub.formats.decoding import LINE_TOO_LONG
from hubbub.formats.json_values import Broken
from hubbub.formats.layouts.markup import is_placeholder
from hubbub.formats.times import AM_OR_PM
from hubbub.formats.values import Record
from hubbub_schemas.posts import MAX_TEXT_LENGTH

_DATE = r"\d{1,4}[./-] ?\d\d?[./-] ?\d{1,4}[.,]?"
_CLOCK = r"(?:klo |kl\. )?\d\d?[:.]\d\d(?:[:.]\d\d)?"
_TIME = rf"(?i:{_DATE} (?:{AM_OR_PM}\s?)?{_CLOCK}(?:\s?{AM_OR_PM})?)"
_ENTRY = re.compile(rf"\u200e?(?:\[({_TIME})\]|({_TIME}) -) (?:<([^<>]{{1,80}})> |([^:]{{1,80}}): )?(.*)")
# On an iPhone this mark comes before whatever WhatsApp wrote itself.
_NOTICE_MARK = "\u200e"
_EDITED = re.compile(r" ?\u200e?<This message was edited>$")


def looks_like_chat(sample: list[str]) -> bool:
    entries = [_ENTRY.match(line) for line in sample if line.strip()]
    named = sum(1 for entry in entries if entry and (entry[3] or entry[4]))
    return bool(entries and entries[0]) and named >= max(2, len(entries) / 20)


def chat_messages(lines: Iterable[str | None]) -> Iterator[tuple[int, Record | Broken | None]]:
    """Each message with its first line, or None for a notice. A line with no time continues a message."""
    first, entry, more = 0, None, ""
    for number, line in enumerate(lines, 1):
        if line is None:
            yield number, Broken(f"the line is {LINE_TOO_LONG}")
        elif following := _ENTRY.match(line):
            if entry:
                yield first, _message(entry, more)
            first, entry, more = number, following, ""
        elif len(more) < MAX_TEXT_LENGTH:
            more += f"\n{line}"
    if entry:
        yield first, _message(entry, more)


def _message(entry: re.Match[str], more: str) -> Record | None:
    author, text = entry[3] or entry[4], _EDITED.sub("", (entry[5] + more)[:MAX_TEXT_LENGTH].strip())
    if not author or not text or text.startswith(_NOTICE_MARK) or is_placeholder(text):
        return None
    return {"time": entry[1] or entry[2], "author": author.strip("~ \u202f\u202a\u202c"), "text": text}
