"""Posts, and the two other things a source can yield: deletions and rejections."""

from datetime import UTC, datetime
from typing import Annotated, TypeAlias

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, StringConstraints

__all__ = ["Deletion", "GivenEntity", "Post", "Receipt", "Rejection"]

DEFAULT_STREAM = "default"
MAX_TEXT_LENGTH = 10_000
MAX_ID_LENGTH = 512
MAX_NAME_LENGTH = 200
MAX_ENTITIES = 32
MAX_TAGS = 100
MAX_URL_LENGTH = 2_048
_FIRST_YEAR, _LAST_YEAR = 1970, 9000


def _in_utc(time: datetime) -> datetime:
    # Before, so that the change of zone cannot overflow; and after, since it can change the year.
    if _FIRST_YEAR <= time.year <= _LAST_YEAR:
        if time.tzinfo is UTC:
            return time
        time = time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)
        if _FIRST_YEAR <= time.year <= _LAST_YEAR:
            return time
    raise ValueError(f"the year must lie between {_FIRST_YEAR} and {_LAST_YEAR}")


StreamName: TypeAlias = Annotated[str, StringConstraints(pattern=r"^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$")]
Identifier: TypeAlias = Annotated[str, StringConstraints(max_length=MAX_ID_LENGTH)]
Name: TypeAlias = Annotated[str, StringConstraints(min_length=1, max_length=MAX_NAME_LENGTH)]
UtcTime: TypeAlias = Annotated[datetime, AfterValidator(_in_utc)]


class GivenEntity(BaseModel):
    """An entity that the sender found itself."""

    name: Name
    kind: Annotated[str, StringConstraints(min_length=1, max_length=32)] = "name"


class Post(BaseModel):
    """A short text from a social network or feed. Only `text` is required."""

    model_config = ConfigDict(
        coerce_numbers_to_str=True,
        json_schema_extra={
            "examples": [
                {
                    "id": "1042",
                    "time": "2026-03-02T09:15:00Z",
                    "text": "Floodwater closes the Kestrel Bridge in Varnholm",
                    "author": "river_watch",
                }
            ]
        },
    )

    id: Identifier = Field("", description="A post sent again counts once. Made up on intake if missing.")
    time: UtcTime | None = Field(None, description="UTC unless it names a zone. Receipt time if missing.")
    text: Annotated[str, StringConstraints(max_length=MAX_TEXT_LENGTH)]
    author: Identifier | None = None
    lang: Annotated[str, StringConstraints(max_length=35)] | None = Field(None, description="As `en`.")
    repost_of: Identifier | None = Field(None, description="The id of the post that this one repeats.")
    reply_to: Identifier | None = Field(None, description="The id of the post that this one answers.")
    entities: Annotated[list[Name | GivenEntity], Field(max_length=MAX_ENTITIES)] | None = Field(
        None, description="When given, these replace extraction from the text."
    )
    tags: Annotated[list[Name], Field(max_length=MAX_TAGS)] | None = Field(
        None, description="The hashtags as the source marked them, without `#`."
    )
    url: Annotated[str, StringConstraints(max_length=MAX_URL_LENGTH)] | None = Field(
        None, description="Where people can read the post."
    )
    bot: bool = Field(False, description="Whether the source marks the author as automated.")
    stream: StreamName = DEFAULT_STREAM


class Deletion(BaseModel):
    """A source's notice that a post was withdrawn."""

    id: Annotated[Identifier, StringConstraints(min_length=1)]
    stream: StreamName = DEFAULT_STREAM


class Rejection(BaseModel):
    """Something in the input that could not be read as a post."""

    index: int = Field(description="Its place among the input's records, from 0.")
    place: str = Field(description="Its place in words, such as `posts.csv, line 12`.")
    reason: str


Item: TypeAlias = Post | Deletion | Rejection


class Receipt(BaseModel):
    """What became of the items that were sent. What is accepted is durable."""

    accepted: int = Field(description="Posts, among them any that were sent before and will count once.")
    deletions: int = 0
    rejected: list[Rejection]
