"""Which story holds each connected output-dense set."""

from itertools import combinations, islice
from typing import TypeAlias

import orjson

Facet: TypeAlias = tuple[int, ...]
NO_STORY = 0


class Facets:
    def __init__(self) -> None:
        self.owners: dict[Facet, int] = {}
        # The owners of sets that a raised threshold took away, for when it comes down again.
        self.shelf: dict[Facet, int] = {}
        self._held: dict[int, set[Facet]] = {}
        self._waiting: dict[tuple[int, int], set[Facet]] = {}

    def of(self, story: int) -> set[Facet]:
        return self._held.get(story) or set()

    def waiting_on(self, us: list[int], vs: list[int]) -> list[Facet]:
        """The sets in no story that hold one of the pairs, which come in two columns."""
        waiting: set[Facet] = set()
        for pair in self._waiting.keys() & zip(us, vs, strict=True):
            waiting |= self._waiting[pair]
        return sorted(waiting)

    def give(self, facet: Facet, story: int) -> None:
        if self.owners.get(facet) == story:
            return
        self.drop(facet)
        self.owners[facet] = story
        if story:
            self._held.setdefault(story, set()).add(facet)
        else:
            for pair in combinations(facet, 2):
                self._waiting.setdefault(pair, set()).add(facet)

    def drop(self, facet: Facet) -> int | None:
        """Returns the story that held it."""
        story = self.owners.pop(facet, None)
        if story:
            self._held[story].remove(facet)
        elif story == NO_STORY:
            for pair in combinations(facet, 2):
                self._waiting[pair].remove(facet)
                if not self._waiting[pair]:
                    del self._waiting[pair]
        return story

    def hand_over(self, story: int, heir: int) -> None:
        for facet in sorted(self.of(story)):
            self.give(facet, heir)
        self._held.pop(story, None)
        for facet in [facet for facet, owner in self.shelf.items() if owner == story]:
            self.shelf[facet] = heir

    def trim_shelf(self, cap: int) -> None:
        for facet in list(islice(self.shelf, max(0, len(self.shelf) - cap))):
            del self.shelf[facet]

    def forget(self, entities: set[int]) -> None:
        self.shelf = {facet: story for facet, story in self.shelf.items() if entities.isdisjoint(facet)}

    def dump(self) -> bytes:
        return orjson.dumps([[list(table), list(table.values())] for table in (self.owners, self.shelf)])

    def restore(self, data: bytes) -> None:
        owned, shelved = orjson.loads(data)
        for facet, story in zip(*owned, strict=True):
            self.give(tuple(facet), story)
        self.shelf = {tuple(facet): story for facet, story in zip(*shelved, strict=True)}
