"""Which story owns each connected output-dense subgraph."""

from collections.abc import Mapping, Sequence
from itertools import combinations, islice
from typing import TypeAlias

import orjson

Nodes: TypeAlias = tuple[int, ...]
"""A subgraph, as the numbers of its entities in rising order."""
NO_STORY = 0


class SubgraphOwners:
    def __init__(self) -> None:
        self.current: dict[Nodes, int] = {}
        # A subgraph that a raised threshold took away returns to its former owner if the threshold falls.
        self.former: dict[Nodes, int] = {}
        self._by_story: dict[int, set[Nodes]] = {}
        self._unowned_by_edge: dict[tuple[int, int], set[Nodes]] = {}

    def subgraphs_of(self, story: int) -> set[Nodes]:
        return self._by_story.get(story) or set()

    def unowned_with(self, sources: Sequence[int], targets: Sequence[int]) -> list[Nodes]:
        """The subgraphs that no story owns, and that have one of these edges."""
        unowned: set[Nodes] = set()
        for edge in self._unowned_by_edge.keys() & zip(sources, targets, strict=True):
            unowned |= self._unowned_by_edge[edge]
        return sorted(unowned)

    def set_owner(self, subgraph: Nodes, story: int) -> None:
        if self.current.get(subgraph) == story:
            return
        self.remove(subgraph)
        self.current[subgraph] = story
        if story:
            self._by_story.setdefault(story, set()).add(subgraph)
        else:
            for edge in combinations(subgraph, 2):
                self._unowned_by_edge.setdefault(edge, set()).add(subgraph)

    def remove(self, subgraph: Nodes) -> int | None:
        """Returns the story that owned it."""
        story = self.current.pop(subgraph, None)
        if story:
            self._by_story[story].remove(subgraph)
        elif story == NO_STORY:
            for edge in combinations(subgraph, 2):
                self._unowned_by_edge[edge].remove(subgraph)
                if not self._unowned_by_edge[edge]:
                    del self._unowned_by_edge[edge]
        return story

    def transfer(self, story: int, new_owner: int) -> None:
        for subgraph in sorted(self.subgraphs_of(story)):
            self.set_owner(subgraph, new_owner)
        self._by_story.pop(story, None)
        for subgraph in [subgraph for subgraph, owner in self.former.items() if owner == story]:
            self.former[subgraph] = new_owner

    def trim_former(self, cap: int) -> None:
        for subgraph in list(islice(self.former, max(0, len(self.former) - cap))):
            del self.former[subgraph]

    def forget(self, entities: set[int]) -> None:
        self.former = {nodes: story for nodes, story in self.former.items() if entities.isdisjoint(nodes)}

    def dump(self) -> dict[str, bytes]:
        tables = [[list(table), list(table.values())] for table in (self.current, self.former)]
        return {"state": orjson.dumps(tables)}

    def restore(self, sections: Mapping[str, bytes]) -> None:
        current, former = orjson.loads(sections["state"])
        for subgraph, story in zip(*current, strict=True):
            self.set_owner(tuple(subgraph), story)
        self.former = {tuple(subgraph): story for subgraph, story in zip(*former, strict=True)}
