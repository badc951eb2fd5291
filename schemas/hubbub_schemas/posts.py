"""Posts, and the two other things a source can yield: deletions and rejections."""

from datetime import UTC, datetime
from typing import Annotated, Literal, TypeAlias

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StringConstraints,
    ValidationError,
    ValidatorFunctionWrapHandler,
    WrapValidator,
)

__all__ = ["Deletion", "GivenEntity", "Link", "Media", "Post", "Receipt", "Rejection"]

DEFAULT_STREAM = "default"
MAX_TEXT_LENGTH = 10_000
MAX_ID_LENGTH = 512
MAX_NAME_LENGTH = 200
MAX_ENTITIES = 32
MAX_TAGS = 100
MAX_URL_LENGTH = 2_048
MAX_LINKS = MAX_MEDIA = 4
MAX_TITLE_LENGTH = 300
MAX_DESCRIPTION_LENGTH = 1_000
MAX_OTHER_IDS = 8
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


def _or_default(default: object) -> WrapValidator:
    """Senders may have a field of their own by the same name, which the first release ignored.

    So a value of another kind is still ignored, and only one that passes a limit is refused.
    """

    def validate(value: object, handler: ValidatorFunctionWrapHandler) -> object:
        try:
            return handler(value)
        except ValidationError as error:
            if any(problem["type"].endswith("too_long") for problem in error.errors()):
                raise
            return default

    return WrapValidator(validate)


def _bare_address_as_url(value: object) -> object:
    return {"url": value} if isinstance(value, str) else value


_OR_NONE, _OR_FALSE = _or_default(None), _or_default(False)
_MAY_BE_BARE = BeforeValidator(_bare_address_as_url)

StreamName: TypeAlias = Annotated[str, StringConstraints(pattern=r"^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$")]
Identifier: TypeAlias = Annotated[str, StringConstraints(max_length=MAX_ID_LENGTH)]
Name: TypeAlias = Annotated[str, StringConstraints(min_length=1, max_length=MAX_NAME_LENGTH)]
UtcTime: TypeAlias = Annotated[datetime, AfterValidator(_in_utc)]
WebUrl: TypeAlias = Annotated[str, StringConstraints(max_length=MAX_URL_LENGTH, pattern=r"^https?://")]
Description: TypeAlias = Annotated[str, StringConstraints(max_length=MAX_DESCRIPTION_LENGTH)]


class GivenEntity(BaseModel):
    """An entity that the sender found itself."""

    name: Name
    kind: Annotated[str, StringConstraints(min_length=1, max_length=32)] = "name"


class Link(BaseModel):
    """A page that a post links to, with its card if the source gives one. Hubbub never fetches it."""

    url: WebUrl
    title: Annotated[str, StringConstraints(max_length=MAX_TITLE_LENGTH)] | None = None
    description: Description | None = None
    image: Annotated[WebUrl | None, _OR_NONE] = None


class Media(BaseModel):
    """A picture, or the still of a video. Hubbub never fetches it."""

    url: WebUrl
    alt: Description | None = Field(None, description="What it shows, in its author's words.")


_Links: TypeAlias = Annotated[list[Annotated[Link, _MAY_BE_BARE]], Field(max_length=MAX_LINKS)]
_MediaList: TypeAlias = Annotated[list[Annotated[Media, _MAY_BE_BARE]], Field(max_length=MAX_MEDIA)]
_OtherIds: TypeAlias = Annotated[list[Identifier], Field(max_length=MAX_OTHER_IDS)]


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
    author_name: Annotated[Name | None, _OR_NONE] = Field(None, description="The author's name, to show.")
    author_number: Annotated[Identifier | None, _OR_NONE] = Field(
        None, description="The id by which the source withdraws the author, where `author` is a handle."
    )
    links: Annotated[_Links | None, _OR_NONE] = None
    media: Annotated[_MediaList | None, _OR_NONE] = None
    quote_of: Annotated[Identifier | None, _OR_NONE] = Field(
        None, description="The id of the post that this one quotes."
    )
    quoted_text: Annotated[Description | None, _OR_NONE] = Field(
        None, description="The start of that post's text."
    )
    sensitive: Annotated[bool, _OR_FALSE] = Field(
        False, description="Whether it has an adult label or a content warning."
    )
    noindex: Annotated[bool, _OR_FALSE] = Field(
        False, description="Whether its author asks that it be neither archived nor quoted."
    )
    from_publisher: Annotated[bool, _OR_FALSE] = Field(
        False, description="Whether it is a publisher's own report, as a feed's item is."
    )
    edited_at: Annotated[UtcTime | None, _OR_NONE] = Field(
        None, description="A known id with a later `edited_at` replaces its text."
    )
    other_ids: Annotated[_OtherIds | None, _OR_NONE] = Field(
        None, description="Other ids by which its source may name it, as those of a tweet's edits."
    )


class Deletion(BaseModel):
    """A source's notice that a post was withdrawn, or all the posts of an author."""

    id: Annotated[Identifier, StringConstraints(min_length=1)]
    stream: StreamName = DEFAULT_STREAM
    scope: Literal["post", "author"] = Field(
        "post", description="With `author`, `id` is the `author` or `author_number` of the posts."
    )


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
