"""Bytes to text, whatever their encoding and line ends.

Input moves through the readers as an iterator of chunks. An empty chunk means that a live input has
nothing more for now, so that whoever is collecting a sample goes on with what it has.
"""

import codecs
import io
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import AnyStr, TypeAlias

from hubbub.formats.code_pages import guess_code_page

Warn: TypeAlias = Callable[[str], None]

MAX_LINE_LENGTH = 16 * 2**20
LINE_TOO_LONG = f"longer than the limit of {MAX_LINE_LENGTH:,} characters"
SAMPLE_SIZE = 2**16

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_STRAY_BYTES = "hubbub.stray-bytes"


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_STRAY_BYTES, _as_windows_1252)


def peek(chunks: Iterable[AnyStr], empty: AnyStr, size: int) -> tuple[AnyStr, Iterator[AnyStr]]:
    """The input's start (at least `size` long, or all that has come so far), and the whole input."""
    rest, taken, length = iter(chunks), [], 0
    for chunk in rest:
        if chunk or length:
            taken.append(chunk)
        length += len(chunk)
        if length >= size or (length and not chunk):
            break
    return empty.join(taken), chain(taken, rest)


def marked_encoding(head: bytes) -> str | None:
    """What a byte-order mark says, or else the zero bytes that UTF-16 puts beside ASCII characters."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0:4096:2], head[1:4096:2]
    for zeros, others, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 5 + 4 * others.count(0):
            return encoding
    return None


def decode(chunks: Iterable[bytes], encoding: str | None, warn: Warn) -> Iterator[str]:
    """Text whose lines all end in a line feed."""
    head, chunks = peek(chunks, b"", SAMPLE_SIZE)
    decoder = _Decoder(marked_encoding(head) or encoding, warn)
    newlines = io.IncrementalNewlineDecoder(None, translate=True)
    for chunk in chunks:
        text = newlines.decode(decoder.decode(chunk))
        if text or not chunk:
            # Files joined end to end have byte-order marks in the middle too.
            yield text.removeprefix("\ufeff").replace("\n\ufeff", "\n")
    yield newlines.decode(decoder.decode(b"", final=True), final=True)


class _Decoder:
    """Reads UTF-8 until the bytes prove otherwise, which may be far into a file."""

    def __init__(self, encoding: str | None, warn: Warn) -> None:
        is_other_encoding = encoding not in (None, "utf-8")
        self._codec = codecs.getincrementaldecoder(encoding or "utf-8")(
            "replace" if is_other_encoding else "strict"
        )
        self._surely_utf8 = encoding is not None
        self._warn = warn

    def decode(self, chunk: bytes, final: bool = False) -> str:
        buffered = self._codec.getstate()[0]
        try:
            text = self._codec.decode(chunk, final)
        except UnicodeError:
            self._codec = self._fall_back(buffered + chunk)
            return self._codec.decode(buffered + chunk, final)
        self._surely_utf8 = self._surely_utf8 or not text.isascii()
        return text

    def _fall_back(self, data: bytes) -> codecs.IncrementalDecoder:
        valid = data.decode("utf-8", "ignore")
        stray_bytes = len(data) - len(valid.encode())
        multibyte_characters = len(valid) - len(valid.encode("ascii", "ignore"))
        if self._surely_utf8 or multibyte_characters >= stray_bytes:
            self._warn("some bytes are not UTF-8, and were read as Windows-1252")
            return codecs.getincrementaldecoder("utf-8")(_STRAY_BYTES)
        code_page = guess_code_page(data)
        self._warn(f"not UTF-8, so it was read as {code_page}; if letters look wrong, set --encoding")
        return codecs.getincrementaldecoder(code_page)("replace")


def split_lines(
    chunks: Iterable[str], was_cut_short: Callable[[], bool] = lambda: False
) -> Iterator[str | None]:
    """Each line without its end, or None in place of one that passes the limit."""
    pieces: list[str] = []
    length = 0
    for chunk in chunks:
        first, *others = chunk.split("\n")
        if first and length <= MAX_LINE_LENGTH:
            pieces.append(first)
            length += len(first)
        if others:
            yield "".join(pieces) if length <= MAX_LINE_LENGTH else None
            pieces = [others.pop()]
            length = len(pieces[0])
            yield from others
    if length and not was_cut_short():
        yield "".join(pieces) if length <= MAX_LINE_LENGTH else None
