"""Turns a graph snapshot into a `Graph`, and the nodes that a search found into names and stories."""

from collections.abc import Hashable, Iterable
from typing import TypedDict, cast

import numpy as np

from hubbub.graphs import Graph
from hubbub_schemas.controls import StoryLink
from hubbub_schemas.snapshots import EdgeWeights
from hubbub_schemas.state import GraphSnapshot

NO_EDGES = "No entities keep appearing together yet, so the graph has no edges. Send more posts."
MAX_LINKED_STORIES = 3


class GroupFields(TypedDict):
    nodes: list[str]
    edges: list[tuple[str, str, float]]
    stories: list[StoryLink]


class EntityGraph:
    """Nodes are positions in the snapshot's `names`."""

    def __init__(
        self, snapshot: GraphSnapshot, weights: EdgeWeights = "association", floor: float = 0
    ) -> None:
        self._snapshot = snapshot
        values = np.array(snapshot.weights if weights == "association" else snapshot.counts, dtype=np.float64)
        kept = (values > 0) & (values >= floor)
        self._sources = np.array(snapshot.sources, dtype=np.int64)[kept]
        self._targets = np.array(snapshot.targets, dtype=np.int64)[kept]
        self._weights = values[kept]

    def graph(self) -> Graph:
        return Graph.of_indices(range(len(self._snapshot.names)), self._sources, self._targets, self._weights)

    def edges(self, among: Iterable[int] | None = None) -> list[tuple[str, str, float]]:
        """By name, heaviest first."""
        chosen = np.arange(len(self._weights))
        if among is not None:
            nodes = list(among)
            chosen = chosen[np.isin(self._sources, nodes) & np.isin(self._targets, nodes)]
        chosen = chosen[np.argsort(-self._weights[chosen], kind="stable")]
        names = self._snapshot.names
        columns = (column[chosen].tolist() for column in (self._sources, self._targets, self._weights))
        return [
            (names[source], names[target], weight) for source, target, weight in zip(*columns, strict=True)
        ]

    def describe(self, nodes: Iterable[Hashable]) -> GroupFields:
        snapshot = self._snapshot
        members = sorted(cast(Iterable[int], nodes), key=lambda node: (-snapshot.recent[node], node))
        return GroupFields(
            nodes=[snapshot.names[node] for node in members],
            edges=self.edges(members),
            stories=self._stories_of(set(members)),
        )

    def _stories_of(self, members: set[int]) -> list[StoryLink]:
        """A group needs two entities in common with a story, since one may be a coincidence.

        A story's leading entities count for more than its last ones.
        """
        matches = []
        for story in self._snapshot.stories:
            places = [place for place, entity in enumerate(story.entities) if entity in members]
            if len(places) >= min(2, len(members)):
                matches.append((sum(1 / (place + 3) for place in places), story))
        matches.sort(key=lambda match: -match[0])
        close = [story for share, story in matches[:MAX_LINKED_STORIES] if share >= matches[0][0] / 2]
        return [StoryLink(id=story.id, headline=story.headline) for story in close]
