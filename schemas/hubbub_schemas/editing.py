"""What editors can do to a story, and the log of who did what."""

from datetime import datetime
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, StrictBool, StringConstraints

__all__ = ["Action", "ActionList", "StoryEdit"]

MAX_EDITED_STORIES = 2_000
MAX_ACTIONS = 1_000
MAX_TITLE_LENGTH = 300


class StoryEdit(BaseModel):
    """A field that is left out stays as it is. Null or false undoes an edit."""

    model_config = ConfigDict(extra="forbid", json_schema_extra={"examples": [{"pinned": True}]})

    title: Annotated[str, StringConstraints(strip_whitespace=True, max_length=MAX_TITLE_LENGTH)] | None = None
    hidden: StrictBool | None = Field(None, description="It is in no list or search, and sends no alerts.")
    pinned: StrictBool | None = Field(None, description="It leads the list until it ends.")


class StoryEdits(BaseModel):
    """All that editors have decided about one story."""

    model_config = ConfigDict(frozen=True)

    title: str | None = None
    hidden: bool = False
    pinned: bool = False
    merged: bool = Field(False, description="An editor merged another into it, so it never splits.")


class Action(BaseModel):
    time: datetime
    by: str = Field(description="The name of the token that was used.")
    type: Literal["edit", "merge", "blocklist", "threshold"]
    story: str | None = None
    change: dict[str, object] = Field(
        description="What was asked for. For the blocklist, what came and went."
    )


class ActionList(BaseModel):
    actions: list[Action] = Field([], description="The latest first.")
