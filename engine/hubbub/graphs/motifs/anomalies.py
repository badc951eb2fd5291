"""Ranks the graphs of a database by how unlike the others they are."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any

from hubbub.graphs.checks import stop_or_new, whole_number
from hubbub.graphs.motifs._catalogue import MAX_NODES
from hubbub.graphs.motifs.database import Database, LabelledGraphLike
from hubbub.graphs.motifs.encoding import Motif, Occurrence
from hubbub.graphs.motifs.rarity import RareMotif, rare_motifs, scores
from hubbub.graphs.motifs.survey import Survey
from hubbub.graphs.motifs.table import MotifTable
from hubbub.graphs.stop import Stop

DEFAULT_MAX_NODES = MAX_NODES
DEFAULT_BUDGET = 1_000
MAX_BUDGET = 100_000
# A motif that only a few odd graphs use is kept out of the table, since it would make them look ordinary.
_SUPPORT_SHARE = 0.001


@dataclass(frozen=True, slots=True)
class RankedGraph:
    """`score` says how rare its motifs are. `bits` is the length of `cover`, its encoding under the table."""

    graph: Hashable
    score: float
    bits: float
    rare_motifs: tuple[RareMotif, ...]
    cover: tuple[Occurrence, ...] = field(repr=False)


@dataclass(frozen=True, slots=True)
class TableMotif:
    """A row of the motif table: how many copies the covers use, and the length of its code word."""

    motif: Motif
    usage: int
    code_bits: float


@dataclass(frozen=True, slots=True)
class MotifAnomalies:
    """`graphs` come most unusual first, and `motifs` most used first.

    `total_bits` is the length of the table and all graphs; `edges_only_bits` is the same with single edges
    as the only motifs. `complete` is false if the search was stopped.
    """

    graphs: tuple[RankedGraph, ...]
    motifs: tuple[TableMotif, ...]
    total_bits: float
    edges_only_bits: float
    complete: bool


def motif_anomalies(
    database: Mapping[Any, LabelledGraphLike],
    *,
    max_nodes: int = DEFAULT_MAX_NODES,
    budget: int = DEFAULT_BUDGET,
    weighted: bool = False,
    min_support: int | None = None,
    seed: int = 0,
    stop: Stop | None = None,
) -> MotifAnomalies:
    """Learns the motifs that compress a database of labelled, directed multigraphs, and ranks its graphs.

    Args:
        database: Each graph's name, and its rows `(source, target, source_label, target_label)` with an
            optional multiplicity. A networkx graph whose nodes have a `label` will also do.
        max_nodes: The size of the largest motif, from 2 (single edges only) to 10.
        budget: The most occurrences listed in one graph. Sizes are listed whole, from 3 up, while they
            fit. If those of 3 nodes do not fit, they are sampled.
        weighted: Choose occurrences so as to cover most edges, rather than to have most occurrences.
        min_support: A motif enters the table only if it would be used in this many graphs. The default is
            one graph in 1,000, and at least 2. The paper has 1.
        seed: Seeds the sampling.
        stop: Once it is set, every graph is ranked and encoded with the motifs found so far.
    """
    whole_number("max_nodes", max_nodes, 2, MAX_NODES)
    whole_number("budget", budget, 1, MAX_BUDGET)
    if min_support is not None:
        whole_number("min_support", min_support, 1)
    seed, stop = whole_number("seed", seed, 0), stop_or_new(stop)
    survey = Survey(Database.of(database))
    survey.explore(max_nodes, budget, weighted, seed, stop)
    table = MotifTable(survey)
    edges_only_bits = table.total_bits
    table.search(min_support or max(2, math.ceil(_SUPPORT_SHARE * len(database))), stop)
    complete = not stop.is_set()
    motifs = tuple(
        TableMotif(survey.motif(motif), usage, table.code_bits(motif))
        for motif, usage in table.usages.most_common()
    )
    return MotifAnomalies(_ranked(survey, table), motifs, table.total_bits, edges_only_bits, complete)


def _ranked(survey: Survey, table: MotifTable) -> tuple[RankedGraph, ...]:
    database = survey.database
    bits = [0.0] * len(database.names)
    covers: list[list[Occurrence]] = [[] for _ in database.names]
    for placement in table.cover():
        nodes = tuple([database.nodes[node] for node in placement.nodes])
        covers[placement.graph].append(Occurrence(survey.motif(placement.motif), nodes, placement.copies))
        bits[placement.graph] += table.bits(placement)
    rare = map(tuple, rare_motifs(survey))
    graphs = map(RankedGraph, database.names, scores(survey).tolist(), bits, rare, map(tuple, covers))
    return tuple(sorted(graphs, key=lambda graph: (-graph.score, -graph.bits)))
