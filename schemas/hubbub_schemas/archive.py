"""The archive's settings, and what its routes answer."""

from datetime import datetime
from typing import Annotated, TypeAlias

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, SecretStr

from hubbub_schemas.durations import Duration
from hubbub_schemas.posts import Post
from hubbub_schemas.settings import Settings
from hubbub_schemas.stories import ListedStory

__all__ = ["ArchivePage", "ArchiveStatus", "ArchivedStory", "Peak", "PostPage"]


def _postgresql_address(url: SecretStr) -> SecretStr:
    if not url.get_secret_value().startswith(("postgresql://", "postgres://", "postgresql+psycopg://")):
        raise ValueError("write postgresql://user:password@host:port/database")
    return url


PostgresqlUrl: TypeAlias = Annotated[SecretStr, AfterValidator(_postgresql_address)]


class ArchiveSettings(Settings):
    """What the archive keeps"""

    archive_retention: Duration = Field(
        30 * 86_400.0, description="stream time for which it keeps everything"
    )
    archive_max_posts: int = Field(
        20_000_000, ge=1, description="most posts of all streams together; past it the oldest go"
    )


class PostgresqlSettings(Settings):
    """PostgreSQL"""

    model_config = ConfigDict(hide_input_in_errors=True)

    archive_url: PostgresqlUrl | None = Field(
        None, description="the archive's database, as postgresql://user:password@host:port/database"
    )


class Peak(BaseModel):
    """When a story mattered most."""

    time: datetime
    rank: int = Field(description="Its place in the list then, from 1.")
    rate: float = Field(description="Its posts an hour then.")


class ArchivedStory(ListedStory):
    importance: int = Field(description="How much it mattered in the span; 0 if it was never listed there.")
    peak: Peak | None = Field(description="In the span. Null if it was never listed there.")
    match: Post | None = Field(None, description="A post that matches `q`, if the story's own words do not.")


class ArchivePage(BaseModel):
    stories: list[ArchivedStory]
    next: str | None = Field(description="The `cursor` of the next page, if there is one.")


class PostPage(BaseModel):
    posts: list[Post]
    next: str | None = Field(description="The `cursor` of the next page, if there is one.")


class ArchiveStatus(BaseModel):
    since: datetime | None = Field(None, description="The time of the stream's earliest list in the archive.")
    until: datetime | None = Field(None, description="The stream time that the archive has reached.")
    lag_records: int = Field(0, description="Records of the changes log, of any stream, not yet archived.")
    lost_changes: int = Field(0, description="Changes that the log dropped before they were archived.")
    problem: str | None = Field(None, description="Why the archive cannot be read, if it cannot.")
