"""What `hubbub replay` says of a finished stream."""

from datetime import datetime

from pydantic import BaseModel, Field

from hubbub_schemas.posts import Rejection
from hubbub_schemas.stories import StoryDetail

VERSION = 1


class ReplayedStory(StoryDetail):
    """A story's last state: a line of stories.jsonl."""

    stream: str
    prominence: float = Field(description="How long it led: the sum of 1 / rank over the lists of top.jsonl.")
    importance: int = Field(0, description="How much it mattered. The stories are in this order.")


class ReplaySummary(BaseModel):
    """summary.json."""

    version: int = VERSION
    files: list[str]
    posts: int = Field(0, description="Posts applied, each counted once.")
    duplicates: int = 0
    late: int = 0
    deletions: int = 0
    rejected: int = 0
    stories: int = Field(0, description="Those that merged into another are not counted.")
    events: int = 0
    streams: list[str] = []
    first_post_at: datetime | None = None
    last_post_at: datetime | None = None
    cpu_seconds: float = 0
    why_no_stories: str | None = None
    notes: list[str] = Field([], description="Warnings about the input.")
    rejections: list[Rejection] = Field([], description="The first few.")
