"""How files of posts are read. Programs import `FileSettings` from `hubbub_schemas.sources`."""

import codecs
from typing import Annotated, Literal, TypeAlias
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, Field, StringConstraints

from hubbub_schemas.posts import DEFAULT_STREAM, StreamName
from hubbub_schemas.settings import Settings

Language: TypeAlias = Annotated[str, StringConstraints(pattern=r"^[A-Za-z]{2,3}$", to_lower=True)]


def known_encoding(name: str) -> str:
    try:
        b"text".decode(name, "replace")
    except (LookupError, ValueError):
        raise ValueError("name an encoding such as utf-8, cp1252 or shift_jis") from None
    return codecs.lookup(name).name.removesuffix("-sig")


def _known_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError("name a time zone such as Europe/Berlin or America/Chicago") from None
    return name


class FileSettings(Settings):
    """Reading posts"""

    stream: StreamName = Field(DEFAULT_STREAM, description="stream of the posts that name none")
    languages: tuple[Language, ...] = Field(
        (), description="keep only posts marked as in these languages, as en,de; und keeps unmarked ones"
    )
    route_languages: tuple[Language, ...] = Field(
        (), description="languages whose posts go to a stream named after the language"
    )
    input_format: Literal["json", "table", "text"] | None = Field(
        None, description="what the files hold; found from their content if unset"
    )
    encoding: Annotated[str, AfterValidator(known_encoding)] | None = Field(
        None, description="encoding of files with no byte-order mark, as cp1251; guessed if unset"
    )
    text_column: str | None = Field(None, description="name or number of the column with a post's text")
    title_column: str | None = Field(
        None, description="column with a title to put before it; `none` for none"
    )
    time_column: str | None = Field(None, description="column with its time; `none` for no column")
    id_column: str | None = Field(None, description="column with its id; `none` for no column")
    author_column: str | None = Field(None, description="column with its author; `none` for no column")
    lang_column: str | None = Field(None, description="column with its language; `none` for no column")
    channel_column: str | None = Field(
        None, description="column with its channel, if ids are unique only within one; `none` for no column"
    )
    keep_markup: bool = Field(False, description="keep markup, garbled letters, placeholders and notices")
    date_order: Literal["dmy", "mdy", "ymd"] | None = Field(
        None, description="whether the day, month or year comes first in dates such as 03/04/24"
    )
    time_zone: Annotated[str, AfterValidator(_known_zone)] | None = Field(
        None, description="zone of times that name none, as Europe/Berlin; UTC if unset"
    )
