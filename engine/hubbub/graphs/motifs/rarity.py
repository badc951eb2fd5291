"""The score that graphs are ranked by: how rare their motifs are, whatever their size."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hubbub.graphs.motifs.encoding import Motif
from hubbub.graphs.motifs.survey import MotifCounts, Survey

# Larger motifs count for little, since there are so many that even ordinary graphs hold rare ones. They
# break ties among graphs whose edges are about equally common.
_SHAPE_WEIGHT = 0.05
# A motif explains a score if at most this share of the graphs hold it, or only one does.
_RARE_SHARE = 0.05
_MOTIFS_PER_GRAPH = 3


@dataclass(frozen=True, slots=True)
class RareMotif:
    """A motif that only `graphs` graphs hold, this one included, and one place where it lies."""

    motif: Motif
    graphs: int
    nodes: tuple[Hashable, ...]


def scores(survey: Survey) -> NDArray[np.float64]:
    return _surprise(survey, survey.edge_census) + _SHAPE_WEIGHT * _surprise(survey, survey.shape_census)


def rare_motifs(survey: Survey) -> list[list[RareMotif]]:
    """For each graph, its rarest single edges, and then its rarest larger motifs."""
    database = survey.database
    found: list[list[RareMotif]] = [[] for _ in database.names]
    if len(found) < 2:
        return found
    for census in (survey.edge_census, survey.shape_census):
        holders = _holders(census)
        rare = np.flatnonzero(holders <= max(1, _RARE_SHARE * len(found)))
        rare = rare[np.lexsort((-census.counts[rare], holders[rare]))]
        for row, graph in zip(rare.tolist(), database.graphs_of(census.nodes[rare, 0]).tolist(), strict=True):
            if len(found[graph]) < _MOTIFS_PER_GRAPH:
                nodes = tuple(database.nodes[node] for node in census.nodes[row].tolist() if node >= 0)
                found[graph].append(
                    RareMotif(survey.motif(int(census.motifs[row])), int(holders[row]), nodes)
                )
    return found


def _surprise(survey: Survey, census: MotifCounts) -> NDArray[np.float64]:
    """Log2 of the root mean square rarity of a graph's occurrences; 0 if it has none.

    The square lets one rare motif outweigh many common ones. The mean allows for a large graph's
    having more chances to hold one.
    """
    count = len(survey.database.names)
    graphs = survey.database.graphs_of(census.nodes[:, 0])
    rarities = count / _holders(census)
    squares = np.bincount(graphs, census.counts * rarities**2, count)
    occurrences = np.bincount(graphs, census.counts, count)
    surprise: NDArray[np.float64] = np.log2(np.maximum(squares, 1) / np.maximum(occurrences, 1)) / 2
    return surprise


def _holders(census: MotifCounts) -> NDArray[np.int64]:
    """For each row, how many graphs hold its motif."""
    return np.bincount(census.motifs)[census.motifs]
