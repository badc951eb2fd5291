"""The records of the logs. Each is a JSON object that starts with its format version, as `hubbub`."""

import re
from typing import Annotated, Any, Literal, TypeAlias, TypeVar

import orjson
from pydantic import BaseModel, Field, TypeAdapter, ValidationError

from hubbub_schemas.controls import Blocklist, ThresholdChange
from hubbub_schemas.errors import InputError, NewerFormatError, explain
from hubbub_schemas.extraction import Extraction
from hubbub_schemas.posts import Deletion, Identifier, Post, StreamName
from hubbub_schemas.settings import DetectionSettings

# A record has the lowest version whose readers understand it. Version 2 added kinds of commands.
VERSION = 2
_VERSION_FIELD = re.compile(rb'\{"hubbub":(\d{1,9}),')

Decoded = TypeVar("Decoded")
EpochSeconds: TypeAlias = Annotated[float, Field(ge=0, le=1e11)]
Arrival: TypeAlias = Annotated[Post | Deletion, Field(union_mode="left_to_right")]


class LogRecord(BaseModel):
    hubbub: int = 1

    def encode(self) -> bytes:
        return self.__pydantic_serializer__.to_json(self, exclude_none=True)


class _Batch(LogRecord):
    def encode(self) -> bytes:
        """Writes only the fields that each post was given. A post has many, and most have only a few."""
        return orjson.dumps(vars(self), default=_as_plain_value, option=orjson.OPT_UTC_Z)


def _as_plain_value(value: Any) -> object:
    if type(value) is Extraction:
        return tuple(value)
    fields = value.__dict__
    return {name: given for name in value.__pydantic_fields_set__ if (given := fields[name]) is not None}


class PostsRecord(_Batch):
    """In the posts log: posts and deletions of one stream that were received together."""

    received: EpochSeconds
    items: list[Arrival]


class _EncodedPosts(bytes):
    """A record's bytes with the record itself, so that a reader in the same process need not decode them."""

    record: PostsRecord


Update: TypeAlias = tuple[int, int, EpochSeconds, Arrival, Extraction | None]
"""The offset of a posts record, an item's index in it, when it was received, the item, and its entities."""


class UpdatesRecord(_Batch):
    """In the updates log: posts with their entities, each an update to every pair among them."""

    type: Literal["updates"] = "updates"
    stream: StreamName
    source: str = Field(description="The topic and partition of the posts log that they come from.")
    updates: list[Update]


class _Attributed(LogRecord):
    by: str = Field("", description="The name of the token that asked for it, for the log of actions.")
    at: EpochSeconds = 0


class SetThreshold(_Attributed):
    type: Literal["threshold"] = "threshold"
    stream: StreamName
    change: ThresholdChange


class SetBlocklist(_Attributed):
    type: Literal["blocklist"] = "blocklist"
    stream: StreamName
    blocklist: Blocklist


class EditStory(_Attributed):
    hubbub: int = 2
    type: Literal["edit"] = "edit"
    stream: StreamName
    id: Identifier
    # Not a `StoryEdit`, since a record leaves out nulls. An empty title or false undoes an edit.
    edit: dict[Literal["title", "hidden", "pinned"], str | bool]


class MergeStories(_Attributed):
    hubbub: int = 2
    type: Literal["merge"] = "merge"
    stream: StreamName
    id: Identifier
    into: Identifier


class DeletePost(_Attributed):
    type: Literal["delete"] = "delete"
    stream: StreamName
    id: Identifier


class DeleteStream(_Attributed):
    """Posts and commands that were received before `at` are dropped too, even if later in the log."""

    hubbub: int = 2
    type: Literal["delete-stream"] = "delete-stream"
    stream: StreamName


class Tick(LogRecord):
    """Time has passed on a live stream without posts."""

    type: Literal["tick"] = "tick"
    stream: StreamName
    elapsed: EpochSeconds
    now: EpochSeconds


class Configure(LogRecord):
    """The detector was started with other settings, which hold for the whole partition from here on."""

    type: Literal["configure"] = "configure"
    settings: DetectionSettings

    def encode(self) -> bytes:
        # Every setting is written, since a later release may have other defaults.
        return self.model_dump_json().encode()


class DeadLetter(LogRecord):
    """A record, or part of one, that could not be used."""

    reason: str
    source: str
    offset: int
    value: str = Field(description="The start of the record.")


Command: TypeAlias = SetThreshold | SetBlocklist | EditStory | MergeStories | DeletePost | DeleteStream
DetectorRecord: TypeAlias = UpdatesRecord | Command | Tick | Configure
_POSTS_RECORD = TypeAdapter(PostsRecord)
_DETECTOR_RECORD: TypeAdapter[DetectorRecord] = TypeAdapter(
    Annotated[DetectorRecord, Field(discriminator="type")]
)


def is_own_record(value: bytes) -> bool:
    """False for what someone else put in a topic, such as a raw tweet."""
    found = _VERSION_FIELD.match(value)
    if found and int(found[1]) > VERSION:
        raise NewerFormatError("A record in the log", int(found[1]), VERSION)
    return bool(found)


def encode_posts(received: float, items: list[Arrival]) -> bytes:
    record = PostsRecord.model_construct(received=received, items=items)
    value = _EncodedPosts(record.encode())
    value.record = record
    return value


def decode_posts_record(value: bytes) -> PostsRecord:
    if isinstance(value, _EncodedPosts):
        return value.record
    return _decode(_POSTS_RECORD, value)


def decode_detector_record(value: bytes) -> DetectorRecord:
    if not is_own_record(value):
        raise InputError("it is not a record of Hubbub's")
    return _decode(_DETECTOR_RECORD, value)


def _decode(kind: TypeAdapter[Decoded], value: bytes) -> Decoded:
    try:
        # This takes half as long as pydantic's own reading of JSON.
        return kind.validate_python(orjson.loads(value))
    except orjson.JSONDecodeError as error:
        raise InputError(f"Invalid JSON: {error}") from None
    except ValidationError as error:
        raise InputError(explain(error)) from None
