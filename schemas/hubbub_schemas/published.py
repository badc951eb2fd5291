"""The documents that a detector leaves in the store for the API."""

from datetime import datetime

from pydantic import BaseModel, Field

from hubbub_schemas.editing import Action, StoryEdits
from hubbub_schemas.state import DetectorStatus
from hubbub_schemas.stories import RankedStory


class Ranking(BaseModel):
    time: datetime | None = None
    seq: int = 0
    stories: list[RankedStory] = Field([], description="Active ones, best first, then fading and ended ones.")


class StreamStatus(DetectorStatus):
    lost_records: int = Field(
        0, description="Records of the stream's partition that the log had dropped when they were needed."
    )
    set_aside: int = Field(0, description="Posts and commands that were skipped, since applying them failed.")


class Editorial(BaseModel):
    """What editors have done in a stream."""

    edits: dict[str, StoryEdits] = Field({}, description="By story id.")
    actions: list[Action] = Field([], description="The earliest first.")


class StoredStatus(StreamStatus):
    """Every reader of stories needs the blocklist and the edits, so they are in one document."""

    editorial: Editorial = Editorial()


class MergedStory(BaseModel):
    """What is stored under the id of a story that joined another."""

    merged_into: str
