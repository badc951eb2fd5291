"""Which stories a list holds, and in which order."""

from typing import Literal, NamedTuple, TypeAlias

from hubbub_schemas.stories import Category, StoryState

Order: TypeAlias = Literal["top", "rising", "volume"]
StateFilter: TypeAlias = Literal[StoryState, "all"]


class Selection(NamedTuple):
    q: str = ""
    state: StateFilter = "active"
    order: Order = "top"
    category: Category | None = None
    lang: str = ""
    place: str = ""
    hidden: bool = False
