"""The API's answers, snapshots aside."""

from datetime import datetime

from pydantic import BaseModel, ConfigDict, Field

from hubbub_schemas.archive import ArchiveStatus
from hubbub_schemas.controls import Threshold
from hubbub_schemas.posts import Receipt
from hubbub_schemas.published import StreamStatus
from hubbub_schemas.sources import SourceStatus
from hubbub_schemas.stories import ListedStory, Subgraph

__all__ = ["Status", "StoryList"]


class Problem(BaseModel):
    """The shape of every error."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [{"error": "invalid", "message": "limit: Input should be less than or equal to 200"}]
        }
    )

    error: str = Field(description="A stable code, such as `invalid`, `not_found` or `unavailable`.")
    message: str = Field(description="The cause, and the remedy.")


class NothingAccepted(Problem, Receipt):
    """Every post of the request was rejected."""


class Pending(BaseModel):
    """The change is durable, and applies when the detector reaches it."""

    applied: bool = False
    message: str = "The change is in the log, and applies when the detector reaches it."


class Deleted(BaseModel):
    id: str
    applied: bool = Field(description="False while its weight is still in the graph. Its text is gone.")


class DeletedStream(BaseModel):
    stream: str
    applied: bool = Field(description="False until the detector reaches the deletion, which is durable.")


class StoryList(BaseModel):
    time: datetime | None = Field(description="Stream time; null before the first post.")
    seq: int = Field(description="The feed's latest event that the list reflects.")
    epoch: str = Field(description="The feed's epoch.")
    stories: list[ListedStory]


class SubgraphPage(BaseModel):
    time: datetime | None
    threshold: float | None
    total: int
    next_offset: int | None = Field(description="The `offset` of the next page, if there is one.")
    subgraphs: list[Subgraph] = Field(description="Densest first.")


class StreamList(BaseModel):
    streams: list[str]
    limit: int


class Status(StreamStatus):
    stream: str
    epoch: str
    threshold: Threshold | None = Field(  # type: ignore[assignment]
        None, description="Null until a detector has taken the stream."
    )
    lag_records: int = Field(description="Log records, of any stream, that are not yet applied.")
    lag_seconds: float = Field(description="How long ago the oldest post or command among them was accepted.")
    source: SourceStatus | None = Field(None, description="The first of `sources`, if there is one.")
    sources: list[SourceStatus] = Field([], description="This server's own sources.")
    archive: ArchiveStatus | None = Field(None, description="Null if this server has no archive.")
    problems: list[str] = Field([], description="Why this server is not ready, if it is not.")


class Ok(BaseModel):
    status: str = "ok"
