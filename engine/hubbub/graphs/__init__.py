"""Algorithms for any graph."""

from hubbub.graphs.dyndens import DenseChanges, DenseSubgraph, DynDens, TooManySubgraphsError
from hubbub.graphs.graph import Graph, GraphLike
from hubbub.graphs.motifs import (
    LabelledGraph,
    Motif,
    MotifAnomalies,
    Occurrence,
    RankedGraph,
    RareMotif,
    TableMotif,
    decode_cover,
    motif_anomalies,
)
from hubbub.graphs.stop import Stop

__all__ = [
    "DenseChanges",
    "DenseSubgraph",
    "DynDens",
    "Graph",
    "GraphLike",
    "LabelledGraph",
    "Motif",
    "MotifAnomalies",
    "Occurrence",
    "RankedGraph",
    "RareMotif",
    "Stop",
    "TableMotif",
    "TooManySubgraphsError",
    "decode_cover",
    "motif_anomalies",
]
