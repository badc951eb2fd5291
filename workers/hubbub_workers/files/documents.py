"""Opens a file as text. Posts, edge lists and tables are all read through this."""

import logging
import re
from collections.abc import Iterator
from functools import partial
from itertools import chain, islice
from pathlib import Path

from hubbub.formats.decoding import SAMPLE_SIZE, Warn, decode, marked_encoding, peek, split_lines
from hubbub_schemas.errors import InputError
from hubbub_workers.files.choosing import UnreadableError
from hubbub_workers.files.pipes import STANDARD_INPUT, pipe_chunks
from hubbub_workers.files.unpacking import Member, Unpacker

_SAMPLE_LINES = 200
_CONTROL_BYTES = re.compile(rb"[\x00-\x08\x0e-\x19]")
_CODE_FENCE = re.compile(r"^```\w*$", re.MULTILINE)
# A declaration, or a first tag that has others right inside it. A line of chat may start with `<name>`.
_MARKUP_START = re.compile(
    r"\s*(?:<!--|<!DOCTYPE|<[A-Za-z][\w:.-]*(?:\s[^<>]*)?(?:/>|>\s*<[A-Za-z!])|<([A-Za-z][\w:.-]*)[^<>]*>.*</\1>)"
    r"|(?:[^\n]*\n){0,5}\s*<(?:\?xml|rss|feed)\s",
    re.DOTALL,
)
_UNSUPPORTED_FORMATS = {
    b"7z\xbc\xaf": "is a 7-Zip archive. Unpack it first.",
    b"Rar!\x1a": "is a RAR archive. Unpack it first.",
    b"\xd0\xcf\x11\xe0": "is an old or password-locked spreadsheet. Save it as CSV or .xlsx.",
    b"SQLite format 3": "is a SQLite database. Export the table as CSV or JSON lines.",
    b"<!doctype html": "is a web page. If it was a download, fetch the raw file instead.",
    b"version https://git-lfs": "is only a Git LFS pointer. Fetch the file with `git lfs pull`.",
    b"%PDF-": "is a PDF. Give JSON, CSV or plain text.",
}


class Document:
    """`head` is the start of the text, for telling its format; `chunks` is all of it."""

    def __init__(self, member: Member, unpacker: Unpacker, encoding: str | None, warn: Warn) -> None:
        self.name = member.name
        self.origin, self.is_live = member.origin, member.is_live
        self._unpacker = unpacker
        start, data = peek(member.chunks, b"", 4096)
        _refuse_binary(self.name, start[:4096])
        text = decode(data, encoding, lambda message: warn(f"{self.name}: {message}."))
        head, self.chunks = peek(text, "", SAMPLE_SIZE)
        if _CODE_FENCE.match(head):
            # Text copied from a README or a chat. Emptying those lines keeps the others' numbers.
            head, self.chunks = _CODE_FENCE.sub("", head), map(partial(_CODE_FENCE.sub, ""), self.chunks)
        self.head = head[:SAMPLE_SIZE]

    def refuse_markup(self) -> None:
        if _MARKUP_START.match(self.head):
            problem = "is XML or HTML, but no RSS or Atom feed"
            remedy = (
                "A list of feeds is a source for `serve` or `publish`"
                if "<opml" in self.head
                else "Give JSON or CSV, or --input-format text to read a post a line"
            )
            raise UnreadableError(f"{self.name} {problem}. {remedy}.")

    def sample(self) -> list[str]:
        """The first lines, whole."""
        lines = self.head.split("\n")
        if len(lines) > 1 and (len(self.head) == SAMPLE_SIZE or self._unpacker.is_damaged):
            lines.pop()
        return lines[:_SAMPLE_LINES]

    def lines(self, skip: int = 0) -> Iterator[str | None]:
        """None stands for a line past the limit. A last line that damage cut short is left out."""
        return islice(split_lines(self.chunks, lambda: self._unpacker.is_damaged), skip, None)


def members_of(path: Path, unpacker: Unpacker) -> Iterator[Member]:
    if str(path) == "-":
        return unpacker.members(STANDARD_INPUT, pipe_chunks(path))
    return unpacker.members_of_file(path)


def open_document(path: Path | str, encoding: str | None = None) -> Document:
    """The one text that a file holds. Warnings go to the log."""
    path = Path(path)
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give one file in it.")
    if not (path.exists() or str(path) == "-"):
        raise InputError(f"There is no file named {path}. Check the path.")
    warn = logging.getLogger(__name__).warning
    unpacker = Unpacker(warn)
    members = members_of(path, unpacker)
    member = next(members, None)
    if member is None:
        raise InputError(f"{path} is an archive with nothing to read in it.")
    member.chunks = chain(member.chunks, _refuse_further_members(path, members))
    document = Document(member, unpacker, encoding, warn)
    document.refuse_markup()
    if member.origin == "Parquet":
        raise InputError(f"{path} is a Parquet file, from which only posts are read. Export it as CSV.")
    return document


def _refuse_further_members(path: Path, members: Iterator[Member]) -> Iterator[bytes]:
    if next(members, None):
        raise InputError(f"{path} holds several files or sheets. Give the one to read by itself.")
    yield from ()


def _refuse_binary(name: str, start: bytes) -> None:
    for signature, problem in _UNSUPPORTED_FORMATS.items():
        if start.lower().startswith(signature.lower()):
            raise UnreadableError(f"{name} {problem}")
    is_json = start.lstrip().startswith((b'{"', b"[{"))
    if (
        not is_json
        and not marked_encoding(start)
        and len(_CONTROL_BYTES.findall(start)) > 2 + len(start) / 25
    ):
        raise UnreadableError(f"{name} is not text. Give JSON, CSV or plain text, which may be compressed.")
