"""The records of the changes log, from which the archive is built. Other programs may read them too."""

from typing import Annotated, Any, Literal, TypeAlias

from pydantic import BaseModel, Field

from hubbub_schemas.posts import Post, StreamName
from hubbub_schemas.stories import Category, RankedStory, Standing

VERSION = 1
LIST_SECONDS = 120


class PostCounted(BaseModel):
    """A post was counted. It may join a story at once, during the next 100,000 posts, or never.

    A known id with a later `edited_at` replaces that post's text, in its reposts and quotes too.
    """

    type: Literal["post"]
    post: Post


class PostAssigned(BaseModel):
    """A post joined a story, and left any that it was in."""

    type: Literal["assigned"]
    id: str
    story: str | None = Field(description="Null if it is now in none.")


class PostWithdrawn(BaseModel):
    """A post was deleted. Remove it, its reposts and `quoted_text` of it, and ignore it if it comes later.

    The id may be one of its `other_ids`.
    """

    type: Literal["withdrawn"]
    id: str


class AuthorWithdrawn(BaseModel):
    """An account is gone. Remove all its posts so far, as if each were deleted. Later ones count again."""

    type: Literal["author_withdrawn"]
    author: str = Field(description="The posts' `author` or `author_number`.")


class StoryChanged(BaseModel):
    """A story as it was at one of its events in the feed. It may come after its first posts."""

    type: Literal["story"]
    story: dict[str, Any] = Field(
        description="As `GET /v1/stories/{id}` gives it, but with no `title`, and with ids in place of posts."
    )


class StoriesMerged(BaseModel):
    """All the posts of one story went to another."""

    type: Literal["merged"]
    story: str
    into: str


class ListEntry(Standing):
    rising_score: float
    rising_listed: bool
    post_count: int
    category: Category | None
    lang: str | None
    title_post_id: str | None
    weight: int = Field(
        description="How much it matters now. Catching up orders stories by the sum of these."
    )


class ListTaken(BaseModel):
    """The list, once in every two minutes in which stream time moved."""

    type: Literal["list"]
    time: float = Field(description="Stream time, in seconds since 1970.")
    stories: list[ListEntry] = Field(description="Best first.")


Change: TypeAlias = (
    PostCounted | PostAssigned | PostWithdrawn | AuthorWithdrawn | StoryChanged | StoriesMerged | ListTaken
)


class ChangesRecord(BaseModel):
    """Consecutive changes of one stream. Skip a change whose origin, series and number you have seen."""

    hubbub: int = Field(description="The format's version.")
    stream: StreamName
    origin: str = Field(description="It changes if the detector's state was lost and story ids start again.")
    series: int = Field(description="It changes when the numbers start again, as after an upgrade.")
    first: int = Field(description="The number of the first change. They count up by one, from 1.")
    time: float = Field(description="Stream time when the record was written, in seconds since 1970.")
    changes: list[Annotated[Change, Field(discriminator="type")]]


class CurrentList(BaseModel):
    """The list as readers now see it, for alerts. It has no number, and the next one replaces it.

    It follows the changes of every story that it names. Keep no `terms`: they quote posts.
    """

    hubbub: int = Field(description="The format's version.")
    stream: StreamName
    origin: str
    time: float = Field(description="Stream time, in seconds since 1970.")
    published_at: float = Field(description="By the detector's clock, in seconds since 1970.")
    listed: list[RankedStory] = Field(description="Best first.")


class StreamDeleted(BaseModel):
    """Remove all that you have of the stream. Any later record of that name is a new stream's."""

    hubbub: int = Field(description="The format's version.")
    stream: StreamName
    deleted_at: float = Field(description="In seconds since 1970.")
