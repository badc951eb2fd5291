"""Reads a zip from the front, for when the index at its end is missing or out of reach.

The standard library starts from that index, so it gets nothing from a truncated download or a pipe.
"""

import io
import struct
import zipfile
import zlib
from collections.abc import Iterator

_ENTRY = struct.Struct("<4s2xHH8xI4xHH")
_ENTRY_SIGNATURE, _SIZES_SIGNATURE = b"PK\x03\x04", b"PK\x07\x08"
_INDEX_SIGNATURES = (b"PK\x01\x02", b"PK\x05\x06")
_ENCRYPTED, _SIZES_FOLLOW = 1, 8
_ZIP64_FIELD = b"\x01\x00"
_CHUNK_SIZE = 2**16


def zip_members(file: io.BufferedReader) -> Iterator[tuple[str, Iterator[bytes]]]:
    while (signature := file.read(4)) not in _INDEX_SIGNATURES:
        header = signature + _read_exactly(file, _ENTRY.size - 4)
        signature, flags, method, size, name_length, extra_length = _ENTRY.unpack(header)
        if (
            signature != _ENTRY_SIGNATURE
            or flags & _ENCRYPTED
            or method not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
        ):
            raise zipfile.BadZipFile
        name = _read_exactly(file, name_length).decode("utf-8", "replace")
        is_zip64 = _read_exactly(file, extra_length).startswith(_ZIP64_FIELD)
        chunks = _inflated(file) if method == zipfile.ZIP_DEFLATED else _stored(file, size)
        yield name, chunks
        for _ in chunks:
            pass
        if flags & _SIZES_FOLLOW:
            if _read_exactly(file, 4) == _SIZES_SIGNATURE:
                _read_exactly(file, 4)
            _read_exactly(file, 16 if is_zip64 else 8)


def _read_exactly(file: io.BufferedReader, size: int) -> bytes:
    data = file.read(size)
    if len(data) < size:
        raise EOFError
    return data


def _stored(file: io.BufferedReader, size: int) -> Iterator[bytes]:
    while size:
        chunk = file.read(min(size, _CHUNK_SIZE))
        if not chunk:
            raise EOFError
        size -= len(chunk)
        yield chunk


def _inflated(file: io.BufferedReader) -> Iterator[bytes]:
    inflater = zlib.decompressobj(-zlib.MAX_WBITS)
    while not inflater.eof:
        # Only the inflater knows where the entry ends, so take from the file just what it has used.
        available = file.peek()
        chunk = inflater.decompress(available, _CHUNK_SIZE)
        if not available and not chunk and not inflater.eof:
            raise EOFError
        file.read(len(available) - len(inflater.unused_data or inflater.unconsumed_tail))
        if chunk:
            yield chunk
