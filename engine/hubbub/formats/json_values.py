"""Cuts text into JSON values, whether they stand one a line or in a document of any size."""

import json
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import orjson

from hubbub.formats.decoding import LINE_TOO_LONG, MAX_LINE_LENGTH, split_lines

MAX_DEPTH = 1024

# What may stand before a document: comments, or `window.YTD.tweets.part0 =` in a Twitter account archive.
_PREAMBLE = re.compile(r"\s*(?:var )?[A-Za-z][\w.]{0,100}\s*=\s*(?=\[)|(?:\s*+//.*+)++\s*+(?=\[\s*\{|\{\n)")
_JSON_START = re.compile(r"""\s*(?:\{\s*(?:["'}]|$)|\[\s*(?:[{\["]|\]?\s*$))""")
_OBJECT_LINE = re.compile(r'^\s{0,8}\{\s?"', re.MULTILINE)
_BETWEEN_VALUES = re.compile(r"[\s,;\x1e]*")
_STRUCTURE = re.compile(r'"(?:[^"\\\n]++|\\.)*+"?|[\[\]{}]')
_BARE_WORD = re.compile(r"[^,\]\n]*")
_TOO_DEEP = f"nested too deeply (the limit is at most {MAX_DEPTH:,} levels)"
# More lenient than orjson: it takes NaN, halves of emoji and control characters, which exports do hold.
_LENIENT = json.JSONDecoder(strict=False)


class Broken(NamedTuple):
    """Stands in for a value that could not be parsed."""

    reason: str


def looks_like_json(head: str) -> bool:
    if _PREAMBLE.match(head) or _JSON_START.match(head):
        return True
    lines = [line for line in head.split("\n", 50)[:50] if line.strip()]
    return sum(1 for line in lines if _OBJECT_LINE.match(line)) >= max(1, len(lines) / 3)


def json_values(head: str, chunks: Iterable[str]) -> Iterator[tuple[int, object]]:
    """Each value with the line it starts on. An outermost array gives its elements instead of itself."""
    if preamble := _PREAMBLE.match(head):
        return _Scanner(chunks).values(preamble.end())
    return _Scanner(chunks).values(0) if _is_one_document(head) else _line_values(chunks)


def parse_value(text: str) -> object:
    try:
        return orjson.loads(text)
    except orjson.JSONDecodeError:
        return _parse_leniently(text)


def _is_one_document(head: str) -> bool:
    first, _, rest = head.lstrip().partition("\n")
    first, second = first.rstrip(), rest.lstrip()[:1]
    if first.startswith("["):
        return second != "{" or first == "[" or first.endswith(",")
    return (
        first.startswith("{")
        and first.endswith(("{", "[", ",", ":"))
        and (second != "{" or first.endswith("["))
    )


def _line_values(chunks: Iterable[str]) -> Iterator[tuple[int, object]]:
    for number, line in enumerate(split_lines(chunks), 1):
        if line is None:
            yield number, Broken(f"the line is {LINE_TOO_LONG}; write one post a line")
            continue
        try:
            value = orjson.loads(line)
        except orjson.JSONDecodeError:
            if line.strip():
                yield from ((number, value) for value in _values_of_odd_line(line))
            continue
        if type(value) is list:
            yield from ((number, element) for element in value)
        else:
            yield number, value


def _values_of_odd_line(line: str) -> Iterator[object]:
    value = _parse_leniently(line.strip("\x00\x1a\x1e\ufeff \t").removesuffix(","))
    if isinstance(value, Broken) and line.startswith("{") and "}{" in line:
        return (value for _, value in _Scanner([line]).values(0))
    return iter(value if isinstance(value, list) else [value])


def _parse_leniently(text: str) -> object:
    try:
        return _LENIENT.decode(text)
    except (ValueError, RecursionError) as error:
        return _broken(error)


def _broken(error: Exception) -> Broken:
    if isinstance(error, RecursionError):
        return Broken(_TOO_DEEP)
    if not isinstance(error, json.JSONDecodeError):
        return Broken("not valid JSON: a number has too many digits")
    if error.pos >= len(error.doc.rstrip()) or error.msg.startswith("Unterminated"):
        return Broken("not valid JSON: it is cut short")
    return Broken(
        f"not valid JSON: {error.msg.removesuffix(' at').lower()} at {error.doc[error.pos :][:20]!r}"
    )


class _Scanner:
    """Holds one value at a time, so that an array of any size streams."""

    def __init__(self, chunks: Iterable[str]) -> None:
        self._chunks = filter(None, chunks)
        self._text = ""
        self._at = 0
        self._line = 1

    def values(self, start: int) -> Iterator[tuple[int, object]]:
        while len(self._text) < start and self._read_more():
            pass
        self._advance(start)
        in_array, value = False, None
        while character := self._next_character():
            if character == ("]" if in_array else "["):
                in_array = not in_array
                self._advance(self._at + 1)
            else:
                line = self._line
                value = self._take_value()
                yield line, value
        if in_array and not isinstance(value, Broken):
            yield self._line, Broken("not valid JSON: the array is cut short")

    def _next_character(self) -> str:
        while True:
            gap = _BETWEEN_VALUES.match(self._text, self._at)
            self._advance(gap.end() if gap else self._at)
            if self._at < len(self._text) or not self._read_more():
                return self._text[self._at : self._at + 1]

    def _take_value(self) -> object:
        while True:
            try:
                value, end = _LENIENT.raw_decode(self._text, self._at)
                is_whole = end < len(self._text) or isinstance(value, dict)
            except (ValueError, RecursionError) as error:
                value, end = _broken(error), self._end_of_broken_value()
                is_whole = end < len(self._text)
            if end - self._at > MAX_LINE_LENGTH:
                return self._give_up(
                    f"a value is {LINE_TOO_LONG}; write the posts as JSON lines or one array"
                )
            if value == Broken(_TOO_DEEP) and not is_whole:
                return self._give_up(_TOO_DEEP)
            if is_whole or not self._read_more():
                self._advance(end)
                return value

    def _end_of_broken_value(self) -> int:
        """Where its brackets balance, or the end of the text held."""
        if self._text[self._at] not in '[{"':
            word = _BARE_WORD.match(self._text, self._at + 1)
            return word.end() if word else self._at + 1
        depth = 0
        for token in _STRUCTURE.finditer(self._text, self._at):
            depth += (token[0] in ("[", "{")) - (token[0] in ("]", "}"))
            if depth == 0:
                return token.end()
            if depth > 100 * MAX_DEPTH:
                break
        return len(self._text)

    def _give_up(self, reason: str) -> Broken:
        self._chunks, self._text, self._at = filter(None, [""]), "", 0
        return Broken(f"{reason}; nothing after it was read")

    def _read_more(self) -> bool:
        """At least doubles what is held, so that a long value is not parsed again for each chunk."""
        held, added, size = self._text[self._at :], [], 0
        for chunk in self._chunks:
            added.append(chunk)
            size += len(chunk)
            if size >= len(held):
                break
        if added:
            self._text, self._at = held + "".join(added), 0
        return bool(added)

    def _advance(self, to: int) -> None:
        self._line += self._text.count("\n", self._at, to)
        self._at = to
