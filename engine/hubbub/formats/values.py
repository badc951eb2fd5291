"""Picks values out of JSON that may have any shape, and cleans them."""

import re
from collections.abc import Iterable
from typing import Any, TypeAlias

from hubbub_schemas.posts import MAX_NAME_LENGTH, MAX_TAGS, MAX_TEXT_LENGTH, MAX_URL_LENGTH

Record: TypeAlias = dict[str, Any]

_ROUNDED_ID = re.compile(r"\d(?:[.,]\d+[eE]\+?|[eE]\+)\d{1,3}")
_WHOLE_FLOAT = re.compile(r"\d+\.0")
# The ampersand comes last, so that what it gives is not taken for another escape.
_ESCAPES = {"&lt;": "<", "&gt;": ">", "&quot;": '"', "&#39;": "'", "&amp;": "&"}
_UNKNOWN_LANGUAGES = frozenset({"", "und", "zxx", "qam", "qct", "qht", "qme", "qst", "art"})
_LANGUAGE = re.compile(r"[A-Za-z]{2,3}(?:[-_][A-Za-z0-9]{2,8}){0,3}")


def dig(value: object, *path: str) -> Any:
    """The value at the end of a path of keys, or None."""
    for key in path:
        if not isinstance(value, dict):
            return None
        value = value.get(key)
    return value


def records_at(value: object, *path: str) -> list[Record]:
    found = dig(value, *path)
    return [entry for entry in found if isinstance(entry, dict)] if isinstance(found, list) else []


def first_text(*values: object) -> str | None:
    return next((value for value in values if value and isinstance(value, str)), None)


def identifier(value: object) -> str | None:
    """None for an id that is missing, or was rounded to a float, which makes different ids equal."""
    if isinstance(value, str):
        if "." not in value and "+" not in value and "," not in value:
            return value or None
        return (
            None if _ROUNDED_ID.fullmatch(value) else value[:-2] if _WHOLE_FLOAT.fullmatch(value) else value
        )
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e15 else None
    if isinstance(value, dict):
        return first_text(value.get("$numberLong"))  # As MongoDB exports it.
    return str(value) if type(value) is int else None


def language(value: object) -> str | None:
    known = isinstance(value, str) and value not in _UNKNOWN_LANGUAGES and _LANGUAGE.fullmatch(value)
    return str(value) if known else None


def tag_list(names: Iterable[object]) -> list[str] | None:
    tags = (name.lstrip("#") for name in names if isinstance(name, str))
    return list(dict.fromkeys(tag for tag in tags if 0 < len(tag) <= MAX_NAME_LENGTH))[:MAX_TAGS] or None


def web_address(value: object) -> str | None:
    fits = (
        isinstance(value, str) and value.startswith(("https://", "http://")) and len(value) <= MAX_URL_LENGTH
    )
    return str(value) if fits else None


def unescaped(text: str) -> str:
    """Undoes, once, the escapes that Twitter makes. In its early years those included quotes."""
    if "&" not in text:
        return text
    for escape, character in _ESCAPES.items():
        text = text.replace(escape, character)
    return text


def clipped(text: str | None) -> str | None:
    """Some networks allow longer posts than Hubbub does, and their start is worth having."""
    return text and text[:MAX_TEXT_LENGTH]


def printable(text: str) -> str:
    """With a space for each control character, so that none takes effect in a terminal or a log."""
    return "".join(character if character.isprintable() else " " for character in text)


def shortened(text: str) -> str:
    """A value as an error message quotes it."""
    return repr(text if len(text) <= 40 else text[:40] + "…")
