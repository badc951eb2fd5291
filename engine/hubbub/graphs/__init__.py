"""Algorithms for any graph."""

from hubbub.graphs.dyndens import DenseChanges, DenseSubgraph, DynDens, TooManySubgraphsError
from hubbub.graphs.graph import Graph, GraphLike
from hubbub.graphs.heaviest import HeavySubgraph, heaviest_subgraphs
from hubbub.graphs.motifs import (
    Motif,
    MotifAnomalies,
    Occurrence,
    RankedGraph,
    RareMotif,
    TableMotif,
    decode_cover,
    motif_anomalies,
)
from hubbub.graphs.overlapping import (
    OverlappingSubgraph,
    OverlappingSubgraphs,
    ProfilePoint,
    overlap_profile,
    overlap_reward,
    overlapping_subgraphs,
)
from hubbub.graphs.scan import Region, ScanResult, scan_graph
from hubbub.graphs.steiner import (
    Guarantee,
    SignedSubgraph,
    SteinerTree,
    heaviest_signed_subgraph,
    steiner_tree,
)
from hubbub.graphs.stop import Stop

__all__ = [
    "DenseChanges",
    "DenseSubgraph",
    "DynDens",
    "Graph",
    "GraphLike",
    "Guarantee",
    "HeavySubgraph",
    "Motif",
    "MotifAnomalies",
    "Occurrence",
    "OverlappingSubgraph",
    "OverlappingSubgraphs",
    "ProfilePoint",
    "RankedGraph",
    "RareMotif",
    "Region",
    "ScanResult",
    "SignedSubgraph",
    "SteinerTree",
    "Stop",
    "TableMotif",
    "TooManySubgraphsError",
    "decode_cover",
    "heaviest_signed_subgraph",
    "heaviest_subgraphs",
    "motif_anomalies",
    "overlap_profile",
    "overlap_reward",
    "overlapping_subgraphs",
    "scan_graph",
    "steiner_tree",
]
