"""Cuts text into JSON values, whether there is one on each line or they are in a document of any size."""

import json
import re
from collections.abc import Generator, Iterable, Iterator
from typing import Any, NamedTuple, TypeAlias

import orjson

from hubbub.formats.decoding import LINE_TOO_LONG, MAX_LINE_LENGTH, peek, split_lines

MAX_DEPTH = 1024
# A longer object or array in a file is given in parts, so that a document of any size streams.
PART_SIZE = 2**19
_MAX_PART_DEPTH = 12

# What may stand before a document: comments, or `window.YTD.tweets.part0 =` in a Twitter account archive.
_PREAMBLE = re.compile(r"\s*(?:var )?[A-Za-z][\w.]{0,100}\s*=\s*(?=\[)|(?:\s*+//.*+)++\s*+(?=\[\s*\{|\{\n)")
_JSON_START = re.compile(r"""\s*(?:\{\s*(?:["'}]|$)|\[\s*(?:[{\["]|\]?\s*$))""")
_OBJECT_LINE = re.compile(r'^\s{0,8}\{\s?"', re.MULTILINE)
_BETWEEN_VALUES = re.compile(r"[\s,;\x1e]*")
_STRUCTURE = re.compile(r'"(?:[^"\\\n]++|\\.)*+"?|[\[\]{}]')
_BARE_WORD = re.compile(r"[^,\]\n]*")
_BEFORE_VALUE = re.compile(r"[\s:]*")
# These cannot be read in parts: Twitter's pages list authors after the tweets, and pandas writes by column.
_READ_WHOLE = re.compile(
    r'[\s\[]*\{\s*(?:"(?:data|includes|meta|errors|__twarc)".*?"(?:author_id|edit_history_\w+|public_metrics)"'
    r'|"columns"|"[^"]*"\s*:\s*\{\s*"0")',
    re.DOTALL,
)
_LIST_OF_OBJECTS = re.compile(r":\s*\[\s*\{")
_IN_PARTS = object()  # In place of a value that must be read in parts.
_TOO_DEEP = f"nested too deeply (the limit is at most {MAX_DEPTH:,} levels)"
# More lenient than orjson: it takes NaN, lone surrogates and control characters, which real exports have.
_LENIENT = json.JSONDecoder(strict=False)


class Broken(NamedTuple):
    """Stands in for a value that could not be parsed."""

    reason: str


class Part(NamedTuple):
    """A piece of a long document: an array's element, or an object without its long arrays.

    `path` is the keys that lead to it. `parents` are the objects around it, as far as they have been read.
    """

    path: tuple[str, ...]
    parents: tuple[dict[str, Any], ...]
    value: object
    is_element: bool


def looks_like_json(head: str) -> bool:
    if _PREAMBLE.match(head) or _JSON_START.match(head):
        return True
    lines = [line for line in head.split("\n", 50)[:50] if line.strip()]
    return sum(1 for line in lines if _OBJECT_LINE.match(line)) >= max(1, len(lines) / 3)


def json_values(head: str, chunks: Iterable[str], *, in_parts: bool = False) -> Iterator[tuple[int, object]]:
    """Each value with the line it starts on. An outermost array gives its elements instead of itself.

    With `in_parts`, a document that is long or cut short gives a `Part` at a time.
    """
    in_parts = in_parts and not _READ_WHOLE.match(head)
    if preamble := _PREAMBLE.match(head):
        return _Scanner(chunks, in_parts).values(preamble.end())
    is_document = _is_one_document(head)
    if in_parts and not is_document and "\n" not in head.strip() and _LIST_OF_OBJECTS.search(head):
        start, chunks = peek(chunks, "", PART_SIZE)
        is_document = "\n" not in start.strip()
    return _Scanner(chunks, in_parts).values(0) if is_document else _line_values(chunks)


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
                yield from ((number, value) for value in _values_of_invalid_line(line))
            continue
        if type(value) is list:
            yield from ((number, element) for element in value)
        else:
            yield number, value


def _values_of_invalid_line(line: str) -> Iterator[object]:
    value = _parse_leniently(line.strip("\x00\x1a\x1e\ufeff \t").removesuffix(","))
    if isinstance(value, Broken) and line.startswith("{") and "}{" in line:
        return (value for _, value in _Scanner([line]).values(0))
    return iter(value if isinstance(value, list) else [value])


def _parse_leniently(text: str) -> object:
    try:
        return _LENIENT.decode(text)
    except (ValueError, RecursionError) as error:
        return _broken(error)


def _broken(error: Exception, place: str = "") -> Broken:
    if isinstance(error, RecursionError):
        return Broken(_TOO_DEEP)
    if not isinstance(error, json.JSONDecodeError):
        return Broken("not valid JSON: a number has too many digits")
    if error.pos >= len(error.doc.rstrip()) or error.msg.startswith("Unterminated"):
        return Broken("not valid JSON: it is cut short")
    problem, found = error.msg.removesuffix(" at").lower(), error.doc[error.pos : error.pos + 20]
    return Broken(f"not valid JSON: {problem} at {found!r}{place}")


_Parts: TypeAlias = Generator[tuple[int, object], None, bool]


class _Scanner:
    """Holds one value at a time, so that an array of any size streams."""

    def __init__(self, chunks: Iterable[str], in_parts: bool = False) -> None:
        self._in_parts = in_parts
        self._consumed = 0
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
                if value is not _IN_PARTS:
                    yield line, value
                elif not (yield from self._parts((), (), 0)):
                    value = Broken("not valid JSON: it is cut short")
                    yield self._line, value
        if in_array and not isinstance(value, Broken):
            yield self._line, Broken("not valid JSON: the array is cut short")

    def _parts(self, path: tuple[str, ...], parents: tuple[dict[str, Any], ...], depth: int) -> _Parts:
        """The parts of the array or object that starts here. Returns whether it had an end."""
        is_array = self._text[self._at] == "["
        self._advance(self._at + 1)
        kept: dict[str, Any] = {}
        kept_from = self._consumed
        while (character := self._next_character()) not in "]}":
            key = "" if is_array else str(self._take_value(_MAX_PART_DEPTH))
            if not self._next_character(_BEFORE_VALUE):
                return False
            line, value = self._line, self._take_value(depth + 1)
            if value is _IN_PARTS:
                inside = (path, parents) if is_array else ((*path, key), (*parents, kept))
                if not (yield from self._parts(*inside, depth + 1)):
                    return False
            elif isinstance(value, Broken):
                if not self._next_character():
                    return False
                yield line, value
            elif is_array:
                yield line, Part(path, parents, value, is_element=True)
            else:
                kept[key] = value
                # An object with ids for keys may be a long list of posts, so it too is given in parts.
                if self._consumed - kept_from > PART_SIZE and type(value) is dict:
                    yield line, Part(path, parents, kept, is_element=False)
                    kept = {name: each for name, each in kept.items() if not isinstance(each, dict | list)}
                    kept_from = self._consumed
        if kept and character:
            yield self._line, Part(path, parents, kept, is_element=False)
        self._advance(self._at + len(character))
        return bool(character)

    def _next_character(self, between: re.Pattern[str] = _BETWEEN_VALUES) -> str:
        while True:
            gap = between.match(self._text, self._at)
            self._advance(gap.end() if gap else self._at)
            if self._at < len(self._text) or not self._read_more():
                return self._text[self._at : self._at + 1]

    def _take_value(self, depth: int = 0) -> object:
        may_split = self._in_parts and depth < _MAX_PART_DEPTH and self._text[self._at] in "[{"
        while True:
            try:
                value, end = _LENIENT.raw_decode(self._text, self._at)
                is_whole = end < len(self._text) or isinstance(value, dict)
            except (ValueError, RecursionError) as error:
                lines_down = self._text.count("\n", self._at, getattr(error, "pos", 0))
                place = f", on line {self._line + lines_down}" if lines_down else ""
                value, end = _broken(error, place), self._end_of_broken_value()
                is_whole = end < len(self._text)
            if end - self._at > MAX_LINE_LENGTH:
                return self._give_up(
                    f"a value is {LINE_TOO_LONG}; write the posts as JSON lines or one array"
                )
            if value == Broken(_TOO_DEEP) and not is_whole:
                return self._give_up(_TOO_DEEP)
            if not is_whole and may_split and end - self._at > PART_SIZE:
                return _IN_PARTS
            if is_whole or not self._read_more():
                is_cut_short = may_split and not is_whole and isinstance(value, Broken)
                if is_cut_short and (
                    self._text[self._at] == "[" or _LIST_OF_OBJECTS.search(self._text, self._at)
                ):
                    return _IN_PARTS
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
        self._consumed += to - self._at
        self._at = to
