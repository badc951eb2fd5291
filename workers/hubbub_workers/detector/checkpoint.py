"""The bytes of a checkpoint.

    "HUBBUB" | CRC-32 of all that follows | version | zstd(header length | JSON header | each stream's state)

The first three fields stay the same in every version, so that a newer checkpoint is never taken for a
damaged one. The header's fields that have defaults were added in version 2.
"""

import struct
import zlib
from typing import NamedTuple

import cramjam
from pydantic import BaseModel, NonNegativeInt

from hubbub_schemas.editing import Action
from hubbub_schemas.errors import InputError, NewerFormatError
from hubbub_schemas.settings import DetectionSettings

VERSION = 2
_MAGIC = b"HUBBUB"
_NUMBER = struct.Struct(">I")
_BODY = len(_MAGIC) + _NUMBER.size


class StreamHeader(BaseModel):
    marks: dict[str, tuple[int, int]]
    size: NonNegativeInt
    set_aside: NonNegativeInt = 0
    follows_deletion: NonNegativeInt = 0
    actions: list[Action] = []


class Header(BaseModel):
    taken: float
    """Epoch seconds. It also tells apart two checkpoints of one state."""
    position: NonNegativeInt
    lost_records: NonNegativeInt
    settings: DetectionSettings
    streams: dict[str, StreamHeader]
    failure_times: list[float] = []


class Checkpoint(NamedTuple):
    header: Header
    states: list[bytes]
    """In the order of `header.streams`."""

    def encode(self) -> bytes:
        header = self.header.model_dump_json().encode()
        content = b"".join([_NUMBER.pack(len(header)), header, *self.states])
        body = _NUMBER.pack(VERSION) + bytes(cramjam.zstd.compress(content, level=1))
        return _MAGIC + _NUMBER.pack(zlib.crc32(body)) + body


def decode_checkpoint(data: bytes) -> Checkpoint:
    body = data[_BODY:]
    if len(body) < _NUMBER.size or data[:_BODY] != _MAGIC + _NUMBER.pack(zlib.crc32(body)):
        raise InputError("its checksum is wrong")
    (version,) = _NUMBER.unpack_from(body)
    if version > VERSION:
        raise NewerFormatError("The checkpoint", version, VERSION)
    try:
        content = bytes(cramjam.zstd.decompress(body[_NUMBER.size :]))
        start = _NUMBER.size + _NUMBER.unpack_from(content)[0]
        header = Header.model_validate_json(content[_NUMBER.size : start])
    except (cramjam.DecompressionError, struct.error, ValueError) as error:
        raise InputError("its header cannot be read") from error
    states = []
    for stream in header.streams.values():
        states.append(content[start : start + stream.size])
        start += stream.size
    return Checkpoint(header, states)
