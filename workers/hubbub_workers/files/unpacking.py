"""Opens what is compressed or archived, by its content, down to the plain files inside."""

import bz2
import gzip
import io
import lzma
import os
import re
import sys
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import IO, Any, Literal

from hubbub.formats.decoding import Warn, peek
from hubbub_schemas.errors import InputError
from hubbub_workers.files.choosing import UnreadableError, is_clutter, worth_reading
from hubbub_workers.files.containers.parquet import PARQUET_SIGNATURE, parquet_lines
from hubbub_workers.files.containers.workbooks import is_workbook, sheets_as_csv
from hubbub_workers.files.containers.zip_stream import zip_members

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

CHUNK_SIZE = 2**16
MAX_EXPANSION = 500
FREE_EXPANSION = 16 * 2**20  # Any input may unpack to this many bytes, however small it is.
MAX_LAYERS = 4
# Pushshift's dumps are made with `zstd --long=31`, a window of 2 GiB.
_ZSTD_OPTIONS: dict[int, int] = {zstd.DecompressionParameter.window_log_max: 31}
_MAX_HELD_BYTES = FREE_EXPANSION + 2 * MAX_EXPANSION * CHUNK_SIZE

_COMPRESSIONS: dict[re.Pattern[bytes], Callable[[IO[bytes]], Any]] = {
    re.compile(rb"\x1f\x8b"): gzip.open,
    re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P\x90)"): bz2.open,
    re.compile(rb"\xfd7zXZ\x00"): lzma.open,
    re.compile(rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18"): partial(zstd.open, options=_ZSTD_OPTIONS),
}
_ZIP_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06")
_WORKBOOK_START = re.compile(rb"PK\x03\x04.{26}(\[Content_Types\]|_rels/|docProps/|xl/)", re.DOTALL)
_TAR_SIGNATURE = re.compile(rb".{257}ustar(\x0000|  \x00)", re.DOTALL)
_DAMAGE_ERRORS = (
    EOFError,
    OSError,
    zlib.error,
    lzma.LZMAError,
    zstd.ZstdError,
    zipfile.BadZipFile,
    tarfile.TarError,
)


@dataclass
class Member:
    """A plain file, whether it lay on disk or inside another.

    A sheet of a workbook is given as CSV and Parquet as JSON lines, and `origin` then says so.
    """

    name: str
    chunks: Iterator[bytes] = field(repr=False)
    is_one_of_many: bool = False
    origin: Literal["Excel", "Parquet"] | None = None
    is_live: bool = False


class Unpacker:
    """Unpacks one input, and counts its packed and unpacked bytes."""

    def __init__(self, warn: Warn) -> None:
        self.bytes_read = 0
        self.is_damaged = False
        self._bytes_unpacked = 0
        self._warn = warn

    def members_of_file(self, path: Path) -> Iterator[Member]:
        with path.open("rb", buffering=CHUNK_SIZE) as file:
            archive = _whole_zip(file)
            if archive and not is_workbook(archive):
                yield from self._zip_members(str(path), archive)
            elif archive or (file.seekable() and os.pread(file.fileno(), 5, 0) == PARQUET_SIGNATURE):
                yield from self._sheets_or_parquet(Member(str(path), iter(())), file)
            else:
                yield from self.members(str(path), _chunks_of(file), is_live=not file.seekable())

    def members(self, name: str, chunks: Iterable[bytes], *, is_live: bool = True) -> Iterator[Member]:
        return self._open(Member(name, self._counted(chunks, 1.0), is_live=is_live), layers=0)

    def _open(self, member: Member, layers: int) -> Iterator[Member]:
        if layers > MAX_LAYERS:
            raise InputError(f"{member.name} is packed more than {MAX_LAYERS} layers deep. Unpack it first.")
        head, member.chunks = peek(member.chunks, b"", 512)
        decompress = next(
            (opener for signature, opener in _COMPRESSIONS.items() if signature.match(head)), None
        )
        if decompress:
            member.chunks = self._size_limited(member.name, _chunks_of(decompress(_ChunkFile(member.chunks))))
            yield from self._open(member, layers + 1)
        elif head.startswith(PARQUET_SIGNATURE) or _WORKBOOK_START.match(head):
            # Both formats have their index at the end, so they are copied to a file that can seek.
            with tempfile.TemporaryFile(prefix="hubbub-") as file:
                file.writelines(member.chunks)
                file.seek(0)
                yield from self._sheets_or_parquet(member, file, is_counted=True)
        elif head.startswith(_ZIP_SIGNATURES) or _TAR_SIGNATURE.match(head):
            read_members = zip_members if head.startswith(_ZIP_SIGNATURES) else _tar_members
            with self._stopping_at_damage(member.name):
                for name, chunks in read_members(io.BufferedReader(_ChunkFile(member.chunks))):
                    if not is_clutter(name):
                        yield from self._open_inner(f"{member.name}/{name}", chunks, layers)
        else:
            yield member

    def _sheets_or_parquet(
        self, whole: Member, file: IO[bytes], *, is_counted: bool = False
    ) -> Iterator[Member]:
        name, size, before = whole.name, os.fstat(file.fileno()).st_size, self.bytes_read

        def measured(chunks: Iterable[tuple[bytes, float]]) -> Iterator[bytes]:
            for chunk, share in chunks:
                self._bytes_unpacked += len(chunk)
                self.bytes_read = max(self.bytes_read, before + (0 if is_counted else round(share * size)))
                _refuse_bomb(name, before + size, self._bytes_unpacked)
                yield chunk

        if file.read(len(PARQUET_SIGNATURE)) == PARQUET_SIGNATURE:
            lines = parquet_lines(name, file, partial(_refuse_bomb, name, size))
            yield Member(name, measured(lines), whole.is_one_of_many, "Parquet")
            return
        for title, chunks in sheets_as_csv(name, file, partial(_refuse_bomb, name, size)):
            sheet_name = f"{name}, sheet {title}" if title else name
            yield Member(sheet_name, measured(chunks), whole.is_one_of_many or bool(title), "Excel")

    def _open_inner(self, name: str, chunks: Iterator[bytes], layers: int) -> Iterator[Member]:
        return self._open(Member(name, self._size_limited(name, chunks), is_one_of_many=True), layers + 1)

    def _zip_members(self, name: str, archive: zipfile.ZipFile) -> Iterator[Member]:
        if "[Content_Types].xml" in archive.namelist() or "mimetype" in archive.namelist():
            raise UnreadableError(f"{name} is a document or a spreadsheet other than .xlsx. Save it as CSV.")
        for inner in worth_reading(archive.namelist()):
            entry = archive.getinfo(inner)
            _refuse_bomb(f"{name}/{inner}", entry.compress_size, entry.file_size)
            chunks = self._counted(_zip_chunks(archive, entry), entry.compress_size / (entry.file_size or 1))
            yield from self._open_inner(f"{name}/{inner}", chunks, layers=0)

    def _counted(self, chunks: Iterable[bytes], share_on_disk: float) -> Iterator[bytes]:
        for chunk in chunks:
            self.bytes_read += round(len(chunk) * min(share_on_disk, 1.0))
            yield chunk

    def _size_limited(self, name: str, chunks: Iterator[bytes]) -> Iterator[bytes]:
        """Unpacks all that one read gives before passing any on, so a zip bomb is refused early."""
        held: list[bytes] = []
        read_before, unpacked_before = self.bytes_read, self._bytes_unpacked
        with self._stopping_at_damage(name):
            for chunk in chunks:
                self._bytes_unpacked += len(chunk)
                _refuse_bomb(name, self.bytes_read, self._bytes_unpacked)
                if self.bytes_read > read_before or self._bytes_unpacked - unpacked_before > _MAX_HELD_BYTES:
                    yield from held
                    held, read_before, unpacked_before = [], self.bytes_read, self._bytes_unpacked
                held.append(chunk)
        yield from held

    @contextmanager
    def _stopping_at_damage(self, name: str) -> Iterator[None]:
        try:
            yield
        except _DAMAGE_ERRORS:
            if not self.is_damaged:
                self._warn(f"{name} is truncated or damaged; what came before the damage was read.")
            self.is_damaged = True


class _ChunkFile(io.RawIOBase, IO[bytes]):
    """Chunks as the file object that the standard library's decompressors want."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks = filter(None, chunks)
        self._left = memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        self._left = self._left or memoryview(next(self._chunks, b""))
        size = min(len(buffer), len(self._left))
        buffer[:size], self._left = self._left[:size], self._left[size:]
        return size


def _refuse_bomb(name: str, packed_size: int, unpacked_size: int) -> None:
    if unpacked_size > FREE_EXPANSION + MAX_EXPANSION * packed_size:
        raise InputError(
            f"{name} unpacks to more than {MAX_EXPANSION} times its size, which is the limit. "
            "If it is genuine, unpack it first."
        )


def _chunks_of(file: Any) -> Iterator[bytes]:
    # Unlike `read`, `read1` hands over what it has decompressed before it meets damage.
    while chunk := file.read1(CHUNK_SIZE):
        yield chunk


def _whole_zip(file: IO[bytes]) -> zipfile.ZipFile | None:
    """The archive, if the file is a zip that still has the index at its end."""
    if not file.seekable():
        return None
    try:
        return zipfile.ZipFile(file) if file.read(4) in _ZIP_SIGNATURES else None
    except (*_DAMAGE_ERRORS, ValueError, NotImplementedError):
        return None
    finally:
        file.seek(0)


def _zip_chunks(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> Iterator[bytes]:
    try:
        file = archive.open(entry)
    except (RuntimeError, ValueError):
        problem = "is locked by a password, or packed in an unusual way"
        raise InputError(f"{entry.filename} in {archive.filename} {problem}. Unpack it first.") from None
    with file:
        yield from _chunks_of(file)


def _tar_members(file: IO[bytes]) -> Iterator[tuple[str, Iterator[bytes]]]:
    with tarfile.open(fileobj=file, mode="r|") as archive:
        for entry in archive:
            if entry.isfile():
                yield entry.name, _chunks_of(archive.extractfile(entry))
