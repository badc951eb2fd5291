"""Finds the motifs in each graph: a census of them for the score, and disjoint ones for the table."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hubbub.graphs.motifs._catalogue import Catalogue
from hubbub.graphs.motifs._independent_set import choose
from hubbub.graphs.motifs._occurrences import Enumerator
from hubbub.graphs.motifs.database import Database
from hubbub.graphs.motifs.encoding import Motif
from hubbub.graphs.stop import Stop

# Bounds the memory in use, and the time between two looks at the stop signal.
_OCCURRENCES_PER_BATCH = 50_000


class Batch(NamedTuple):
    """Occurrence i has `sizes[i]` nodes and the edges `edges[starts[i]:starts[i + 1]]`.

    It is closed if each of its nodes has two neighbours in it, as in a ring or a clique.
    """

    graph_starts: NDArray[np.int64]
    starts: NDArray[np.int64]
    edges: NDArray[np.int32]
    sizes: NDArray[np.int32]
    closed: NDArray[np.bool_]


class MotifCounts(NamedTuple):
    """Row i: motif number `motifs[i]`, `counts[i]` times, on `nodes[i]` (padded by -1)."""

    motifs: NDArray[np.int64]
    nodes: NDArray[np.int32]
    counts: NDArray[np.int64]


class Placement(NamedTuple):
    """An occurrence by the database's numbers."""

    graph: int
    motif: int
    nodes: list[int]
    edges: list[int]
    copies: int


class Survey:
    """Starts with the single edges. `explore` adds the motifs of three nodes or more."""

    def __init__(self, database: Database) -> None:
        self.database = database
        self._catalogue = Catalogue(database)
        self._motifs: dict[int, Motif] = {}
        starts = np.arange(len(database.sources) + 1, dtype=np.int64)
        motifs, nodes = self._catalogue.identify(starts, starts.astype(np.int32), starts[:-1])
        singles = MotifCounts(motifs, nodes, database.multiplicities)
        # Each edge as an occurrence of its own, in the database's order.
        self.edges = self._placements(singles, [[edge] for edge in range(len(motifs))])
        # Larger occurrences, of which no two share a copy of an edge.
        self.disjoint: list[Placement] = []
        # Each graph's motifs, with how often they occur in it and one example.
        self.edge_census = self._tally(motifs, nodes)
        self.shape_census = self._tally(motifs[:0], nodes[:0])

    def explore(self, max_nodes: int, budget: int, weighted: bool, seed: int, stop: Stop) -> None:
        database = self.database
        enumerator = Enumerator(database, max_nodes, budget, seed % 2**64)
        censuses = [self.shape_census]
        graph = 0
        while graph < len(database.names) and not stop.is_set():
            batch = Batch(*enumerator.occurrences(graph, _OCCURRENCES_PER_BATCH))
            graph += len(batch.graph_starts) - 1
            self.disjoint += self._choose(batch, weighted, stop)
            # Larger open shapes are nearly all unique, and say little that their triples do not.
            counted = np.flatnonzero((batch.sizes == 3) | batch.closed)
            censuses.append(self._tally(*self._catalogue.identify(batch.starts, batch.edges, counted)))
        # A census of only some graphs would make their motifs look rare.
        if graph == len(database.names):
            self.shape_census = MotifCounts(*map(np.concatenate, zip(*censuses, strict=True)))

    def motif(self, number: int) -> Motif:
        if number not in self._motifs:
            labels, edges = self._catalogue.shape(number)
            self._motifs[number] = Motif(tuple(self.database.labels[label] for label in labels), tuple(edges))
        return self._motifs[number]

    def _choose(self, batch: Batch, weighted: bool, stop: Stop) -> list[Placement]:
        starts, edges = batch.starts, batch.edges
        multiplicities = self.database.multiplicities
        chosen, copies = choose(batch.graph_starts, starts, edges, multiplicities, weighted, stop.flag)
        found = MotifCounts(*self._catalogue.identify(starts, edges, chosen), copies)
        return self._placements(found, [edges[starts[i] : starts[i + 1]].tolist() for i in chosen.tolist()])

    def _placements(self, found: MotifCounts, edges: list[list[int]]) -> list[Placement]:
        graphs = self.database.graphs_of(found.nodes[:, 0]).tolist()
        sizes = (found.nodes >= 0).sum(axis=1)
        rows = found.nodes[:, : sizes.max(initial=0)].tolist()
        nodes = [row[:size] for row, size in zip(rows, sizes.tolist(), strict=True)]
        return list(map(Placement, graphs, found.motifs.tolist(), nodes, edges, found.counts.tolist()))

    def _tally(self, motifs: NDArray[np.int64], nodes: NDArray[np.int32]) -> MotifCounts:
        keys = self.database.graphs_of(nodes[:, 0]) << 32 | motifs
        _, examples, counts = np.unique(keys, return_index=True, return_counts=True)
        return MotifCounts(motifs[examples], nodes[examples], counts)
