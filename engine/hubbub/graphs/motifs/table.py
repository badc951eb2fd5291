"""The search for the motif table that makes the database shortest (the paper's Algorithm 5)."""

import heapq
import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hubbub.graphs.motifs.encoding import integer_bits, motif_bits, placement_bits
from hubbub.graphs.motifs.survey import Placement, Survey
from hubbub.graphs.stop import Stop


class _Change(NamedTuple):
    """What admitting one motif would do. `covered` is by edge; `usages` and `mentions` are by motif."""

    covered: dict[int, int]
    usages: dict[int, int]
    mentions: dict[int, int]
    bits: float


class MotifTable:
    """Starts as the standard table, of single edges, and keeps the total length as motifs are admitted.

    A motif's code word is log2(all usage / its usage) long. Usage counts copies, but the word is sent
    once in the table and once for each mention, however many copies that stands for.
    """

    def __init__(self, survey: Survey) -> None:
        self._survey = survey
        self._graph_sizes: list[int] = np.diff(survey.database.node_starts).tolist()
        self._uncovered = [edge.copies for edge in survey.edges]
        self._admitted: list[Placement] = []
        self._definitions: dict[int, float] = {}
        self.usages: Counter[int] = Counter()
        self._mentions = Counter(edge.motif for edge in survey.edges)
        for edge in survey.edges:
            self.usages[edge.motif] += edge.copies
        self._all_usage = self.usages.total()
        self._words = len(survey.edges) + len(self.usages)
        self.total_bits = (
            integer_bits(max(len(survey.database.labels), 1))
            + sum(self._definition_bits(motif) + self.code_bits(motif) for motif in self.usages)
            + sum(map(self.bits, survey.edges))
        )

    def code_bits(self, motif: int) -> float:
        return math.log2(self._all_usage / self.usages[motif])

    def bits(self, placement: Placement) -> float:
        return self.code_bits(placement.motif) + self._placement_bits(placement, placement.copies)

    def cover(self) -> Iterator[Placement]:
        """The admitted motifs' occurrences, and single edges for whatever they leave."""
        yield from self._admitted
        for edge, copies in zip(self._survey.edges, self._uncovered, strict=True):
            if copies:
                yield edge if copies == edge.copies else edge._replace(copies=copies)

    def search(self, min_support: int, stop: Stop) -> None:
        """Of the motifs chosen in `min_support` graphs, admits the one that saves most, until none saves."""
        chosen: dict[int, list[Placement]] = defaultdict(list)
        for placement in self._survey.disjoint:
            chosen[placement.motif].append(placement)
        candidates = {
            motif: placements
            for motif, placements in chosen.items()
            if len({placement.graph for placement in placements}) >= min_support
        }
        while self._admit_while_saving(candidates, stop):
            pass

    def _admit_while_saving(self, candidates: dict[int, list[Placement]], stop: Stop) -> bool:
        # Admitting one motif barely changes what the others save, so only the best one is computed again.
        count_before = len(candidates)
        queue = [(-math.inf, motif) for motif in sorted(candidates)]
        while queue and not stop.is_set():
            _, motif = heapq.heappop(queue)
            change = self._change_for(candidates[motif])
            if change.bits >= 0:
                continue
            if queue and change.bits > queue[0][0]:
                heapq.heappush(queue, (change.bits, motif))
            else:
                self._admit(candidates.pop(motif), change)
        return len(candidates) < count_before

    def _change_for(self, placements: list[Placement]) -> _Change:
        motif = placements[0].motif
        covered: dict[int, int] = defaultdict(int)
        usages: dict[int, int] = defaultdict(int)
        mentions: dict[int, int] = defaultdict(int, {motif: len(placements)})
        bits = 0.0
        for placement in placements:
            usages[motif] += placement.copies
            bits += self._placement_bits(placement, placement.copies)
            for number in placement.edges:
                covered[number] += placement.copies
        for number, copies in covered.items():
            edge, before = self._survey.edges[number], self._uncovered[number]
            usages[edge.motif] -= copies
            bits -= self._placement_bits(edge, before)
            if copies < before:
                bits += self._placement_bits(edge, before - copies)
            else:
                mentions[edge.motif] -= 1
        return _Change(covered, usages, mentions, bits + self._change_of_code(usages, mentions))

    def _change_of_code(self, usages: dict[int, int], mentions: dict[int, int]) -> float:
        """Definitions and code words: all words * log(all usage), less each motif's words * log(usage)."""
        bits, words = 0.0, self._words
        for motif, added in usages.items():
            before = (-1, self.usages[motif], self._mentions[motif])
            after = (1, self.usages[motif] + added, self._mentions[motif] + mentions[motif])
            for sign, usage, mentioned in (before, after):
                if usage:
                    words += sign * (mentioned + 1)
                    bits += sign * (self._definition_bits(motif) - (mentioned + 1) * math.log2(usage))
        all_usage = self._all_usage + sum(usages.values())
        return bits + words * math.log2(all_usage) - self._words * math.log2(self._all_usage)

    def _admit(self, placements: list[Placement], change: _Change) -> None:
        self._admitted += placements
        for number, copies in change.covered.items():
            self._uncovered[number] -= copies
        self.usages += Counter(change.usages)
        self._mentions += Counter(change.mentions)
        self._all_usage = self.usages.total()
        self._words = self._mentions.total() + len(self.usages)
        self.total_bits += change.bits

    def _placement_bits(self, placement: Placement, copies: int) -> float:
        return placement_bits(self._graph_sizes[placement.graph], len(placement.nodes), copies)

    def _definition_bits(self, motif: int) -> float:
        if motif not in self._definitions:
            self._definitions[motif] = motif_bits(
                self._survey.motif(motif), len(self._survey.database.labels)
            )
        return self._definitions[motif]
