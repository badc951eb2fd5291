"""On-demand snapshots of a stream's entity graph: their parameters and results."""

from datetime import datetime
from typing import Literal, Self, TypeAlias

from pydantic import BaseModel, ConfigDict, Field, model_validator

from hubbub_schemas.controls import StoryLink
from hubbub_schemas.posts import DEFAULT_STREAM, StreamName

EdgeWeights: TypeAlias = Literal["association", "count"]
MAX_RESULTS = 50


class SnapshotQuery(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    stream: StreamName = DEFAULT_STREAM
    seconds: float | None = Field(None, gt=0, le=60, description="A deadline, if sooner than the server's.")


class WeightedQuery(SnapshotQuery):
    weights: EdgeWeights = Field("association", description="The edges' weights, or co-occurrence counts.")


class HeaviestQuery(WeightedQuery):
    k: int = Field(5, ge=2, le=30, description="Entities in each subgraph.")
    top: int = Field(5, ge=1, le=MAX_RESULTS, description="How many disjoint subgraphs.")
    approximation: float = Field(1.0, ge=1, le=100, description="Accept a weight this many times too low.")
    method: Literal["exact", "core"] = Field("exact", description="`core` is the quick heuristic alone.")


class OverlappingQuery(WeightedQuery):
    k: int = Field(5, ge=1, le=MAX_RESULTS, description="How many subgraphs.")
    beta: float | None = Field(None, ge=0, le=1_000, description="Higher gives less overlap; 1 if unset.")
    lambda_: float | None = Field(None, ge=0, le=1e9, alias="lambda", description="In place of `beta`.")
    max_size: int = Field(12, ge=2, le=1_000, description="Most entities in a subgraph.")
    connected: bool = Field(True, description="Give only connected subgraphs.")

    @model_validator(mode="after")
    def _one_of_them(self) -> Self:
        if self.beta is not None and self.lambda_ is not None:
            raise ValueError("give beta or lambda, not both")
        return self


class ScanQuery(SnapshotQuery):
    statistic: str = Field("poisson", max_length=40, description="As for `hubbub graph scan`.")
    top: int = Field(5, ge=1, le=MAX_RESULTS, description="How many disjoint regions.")
    max_size: int = Field(12, ge=1, le=1_000, description="Most entities in a region.")
    min_weight: float = Field(0.2, ge=0, le=1e6, description="Weaker edges do not connect a region.")
    k: int | None = Field(
        None,
        ge=1,
        le=20,
        description="Colour coding checks sets up to this size. If unset or over 12, a quick size is chosen.",
    )
    beta: float = Field(1.0, gt=0, le=1, description="Under 1, supernodes are larger and approximate.")
    epsilon: float = Field(0.01, gt=0, lt=1, description="The chance that colour coding misses the best.")
    alpha: float | None = Field(None, gt=0, lt=1, description="For statistics of p-values: the level.")
    alpha_max: float | None = Field(None, gt=0, lt=1, description="Or try every level up to this.")
    randomisations: int = Field(0, ge=0, le=999, description="Repeats on random values, for a p-value.")
    seed: int = Field(0, ge=0, lt=2**32)


class MotifsQuery(SnapshotQuery):
    top: int = Field(MAX_RESULTS, ge=1, le=1_000, description="How many stories, most unusual first.")
    by: Literal["score", "bits"] = Field("score", description="The field to rank by.")
    max_nodes: int = Field(4, ge=2, le=10, description="For `bits`: the size of the largest motif.")
    budget: int | None = Field(
        None, ge=1, le=10_000, description="For `bits`: occurrences listed in a story."
    )
    min_support: int | None = Field(None, ge=1, description="For `bits`: stories that must use a motif.")
    weighted: bool = Field(False, description="For `bits`: prefer occurrences that cover many edges.")
    seed: int = Field(0, ge=0, lt=2**32)


class Snapshot(BaseModel):
    time: datetime | None = Field(None, description="The graph's stream time.")
    seconds: float = Field(0, description="The time that the search took.")
    complete: bool = Field(True, description="False if the deadline cut the search short.")
    reason: str | None = Field(None, description="Why the result is empty, if it is.")


class EntityGroup(BaseModel):
    nodes: list[str] = Field([], description="Entities, as people wrote them.")
    edges: list[tuple[str, str, float]] = Field([], description="The edges among them.")
    stories: list[StoryLink] = Field([], description="The stories that share most of these entities.")


class HeavyGroup(EntityGroup):
    weight: float
    upper_bound: float
    optimal: bool


class HeaviestSnapshot(Snapshot):
    subgraphs: list[HeavyGroup] = []


class DenseGroup(EntityGroup):
    density: float


class OverlappingSnapshot(Snapshot):
    subgraphs: list[DenseGroup] = []
    lambda_: float = Field(0, serialization_alias="lambda")
    reward: float = 0
    coverage: float = 0
    overlap: float = 0


class UnusualRegion(EntityGroup):
    score: float = 0
    count: float = Field(0, description="The sum of its entities' recent counts.")
    expected: float = Field(0, description="What their earlier rates predict.")
    alpha: float | None = Field(None, description="For statistics of p-values: the level that it scores at.")
    p_value: float | None = None
    guarantee: str | None = Field(None, description="What is proven about it, in words.")


class ScanSnapshot(Snapshot, UnusualRegion):
    """The best region, and under `regions` it and the next best."""

    statistic: str | None = None
    regions: list[UnusualRegion] = []


class Motif(BaseModel):
    labels: list[str] = Field(description="Of its nodes.")
    edges: list[tuple[int, int]]


class UsedMotif(Motif):
    usage: int
    code_bits: float


class RareMotif(Motif):
    description: str
    accounts: list[str]
    other_stories: int = Field(description="How many of the other stories have it too.")


class StorySpread(BaseModel):
    graph: str = Field(description="The story's id.")
    headline: str
    score: float
    bits: float
    posts: int
    accounts: int
    rare_motifs: list[RareMotif]


class MotifsSnapshot(Snapshot):
    """Stories whose spread looks unlike the others'. That is unusual, and no proof of coordination."""

    graphs: list[StorySpread] = []
    motifs: list[UsedMotif] = []


class GraphExport(BaseModel):
    time: datetime | None
    edges: list[tuple[str, str, float]]
