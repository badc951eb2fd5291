"""What a stream's detector says of itself, so that the API can work alone."""

from datetime import datetime

from pydantic import BaseModel, ConfigDict, Field

from hubbub_schemas.columns import Floats, Integers
from hubbub_schemas.controls import Blocklist, Threshold
from hubbub_schemas.stories import StoryState


class TableSize(BaseModel):
    size: int
    cap: int


class DetectorStatus(BaseModel):
    time: datetime | None = Field(None, description="Stream time; null before the first post.")
    seq: int = Field(0, description="The feed's latest event.")
    posts: int = Field(0, description="Posts applied, with or without entities, each counted once.")
    duplicates: int = Field(0, description="Posts sent again, which count once. Edits are among them.")
    late: int = Field(0, description="Of `posts`, those dated too far from stream time to count.")
    blocked: int = Field(0, description="Of `posts`, those by blocked authors or deleted before they came.")
    deletions: int = 0
    edge_updates: int = 0
    entities: int = 0
    edges: int = Field(0, description="Pairs of entities with a weight above zero.")
    stories: dict[StoryState, int] = {}
    threshold: Threshold
    blocklist: Blocklist = Blocklist()
    tables: dict[str, TableSize] = Field({}, description="Every table in memory, against its cap.")
    why_no_stories: str | None = Field(
        None, description="If there are none to list: why, and what to change."
    )


class GraphStory(BaseModel):
    id: str
    state: StoryState
    headline: str
    entities: list[int] = Field(description="Positions in the snapshot's `names`, most important first.")
    post_ids: list[str] = Field(description="A bounded sample; empty for all but the leading stories.")


class GraphSnapshot(BaseModel):
    """The entity graph at one moment, in columns. Edges and subgraphs refer to positions in `names`."""

    model_config = ConfigDict(validate_default=True)

    time: datetime | None = None
    threshold: float
    density: str
    max_size: int
    max_subgraphs: int
    names: list[str] = Field([], description="As people wrote them, and distinct.")
    recent: Floats = Field((), description="Each entity's recent count.")
    expected: Floats = Field((), description="The recent count that its earlier rate predicts; above 0.")
    sources: Integers = ()
    targets: Integers = ()
    weights: Floats = ()
    counts: Floats = ()
    members: Integers = Field((), description="Each output-dense set, padded with -1 to `max_size`.")
    densities: Floats = Field((), description="Each of those sets' density. The densest comes first.")
    stories: list[GraphStory] = Field([], description="Active ones, best first, then fading ones.")

    def subgraph(self, index: int) -> tuple[int, ...]:
        padded = self.members[index * self.max_size : (index + 1) * self.max_size]
        return tuple(node for node in padded if node >= 0)
