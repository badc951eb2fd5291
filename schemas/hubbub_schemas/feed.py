"""The messages of the feed."""

from datetime import datetime
from typing import Annotated, Literal, TypeAlias

from pydantic import BaseModel, Field

from hubbub_schemas.stories import ListedStory, Story

__all__ = [
    "FeedEvent",
    "FeedSnapshot",
    "StoryEnded",
    "StoryMerged",
    "StoryStarted",
    "StoryUpdated",
    "ThresholdChanged",
]


class Event(BaseModel):
    seq: int = Field(description="Counts up by one within a stream, from 1.")
    type: str
    time: datetime = Field(description="Stream time.")
    stream: str


class StoryStarted(Event):
    type: Literal["story.started"] = "story.started"
    story: Story
    split_from: str | None = Field(None, description="The story that it was split off, if any.")


class StoryUpdated(Event):
    """Throttled, except that a change of state is always sent."""

    type: Literal["story.updated"] = "story.updated"
    story: Story


class StoryMerged(Event):
    type: Literal["story.merged"] = "story.merged"
    story: Story
    into: str = Field(description="The id that survives.")


class StoryEnded(Event):
    type: Literal["story.ended"] = "story.ended"
    story: Story


class ThresholdChanged(Event):
    type: Literal["threshold.changed"] = "threshold.changed"
    value: float
    reason: Literal["operator", "auto", "overload", "recovered"]


FeedEvent: TypeAlias = StoryStarted | StoryUpdated | StoryMerged | StoryEnded | ThresholdChanged


class FeedSnapshot(BaseModel):
    """Sent to a client that starts afresh or cannot resume. Events follow from `seq` + 1."""

    type: Literal["snapshot"] = "snapshot"
    seq: int
    time: datetime | None
    stream: str
    epoch: str = Field(description="Changes if the store is lost, and `seq` then starts again.")
    stories: list[ListedStory]


FeedMessage: TypeAlias = Annotated[FeedEvent | FeedSnapshot, Field(discriminator="type")]
