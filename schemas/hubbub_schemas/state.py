"""What a stream's detector says of itself, so that the API can work alone."""

from datetime import datetime

from pydantic import BaseModel, Field

from hubbub_schemas.controls import Blocklist, Threshold
from hubbub_schemas.stories import StoryState


class TableSize(BaseModel):
    size: int
    cap: int


class DetectorStatus(BaseModel):
    time: datetime | None = Field(None, description="Stream time; null before the first post.")
    seq: int = Field(0, description="The feed's latest event.")
    posts: int = Field(0, description="Posts applied, with or without entities, each counted once.")
    duplicates: int = Field(0, description="Posts sent again, and ignored.")
    late: int = Field(0, description="Of `posts`, those too old to carry weight.")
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

    time: datetime | None = None
    threshold: float
    density: str
    max_size: int
    max_subgraphs: int
    names: list[str] = Field([], description="As people wrote them, and distinct.")
    recent: list[float] = Field([], description="Each entity's recent count.")
    expected: list[float] = Field([], description="The recent count that its earlier rate predicts; above 0.")
    sources: list[int] = []
    targets: list[int] = []
    weights: list[float] = []
    counts: list[float] = []
    subgraphs: list[list[int]] = Field([], description="The output-dense sets, densest first.")
    densities: list[float] = []
    stories: list[GraphStory] = Field([], description="Active ones, best first, then fading ones.")
