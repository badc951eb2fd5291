"""The bytes around the sections.

    "HUBBUBDT" | version | CRC-32 of the rest | for each section: its name, then its content

A name and a content each follow their length. Version 1 has no names: its sections are known by their order.
"""

import struct
import zlib

from hubbub.stories.checkpoint.migrations import SECTIONS_OF_VERSION_1, VERSION, Sections, migrate
from hubbub_schemas.errors import NewerFormatError

MAGIC = b"HUBBUBDT"
_HEADER = struct.Struct("<8sII")
_LENGTH = struct.Struct("<Q")


def encode(sections: Sections) -> bytes:
    pieces = [piece for name, content in sections.items() for piece in (name.encode(), content)]
    parts = [part for piece in pieces for part in (_LENGTH.pack(len(piece)), piece)]
    checksum = 0
    for part in parts:
        checksum = zlib.crc32(part, checksum)
    return b"".join([_HEADER.pack(MAGIC, VERSION, checksum), *parts])


def decode(data: bytes) -> Sections:
    """The sections as the current version has them, whichever version wrote them."""
    magic, version, checksum = _HEADER.unpack_from(data)
    if magic != MAGIC or version < 1:
        raise ValueError("it is not a detector's state")
    if version > VERSION:
        raise NewerFormatError("The detector's state", version, VERSION)
    if zlib.crc32(memoryview(data)[_HEADER.size :]) != checksum:
        raise ValueError("its checksum does not match")
    pieces, start = [], _HEADER.size
    while start < len(data):
        (length,) = _LENGTH.unpack_from(data, start)
        start += _LENGTH.size + length
        pieces.append(bytes(data[start - length : start]))
    if version == 1:
        return migrate(dict(zip(SECTIONS_OF_VERSION_1, pieces, strict=True)), version)
    return migrate(dict(zip(map(bytes.decode, pieces[::2]), pieces[1::2], strict=True)), version)
