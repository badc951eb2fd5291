"""Unusual graphs in a database of labelled, directed multigraphs, after CODEtect (Nguyen, Liang, Akoglu)."""

from hubbub.graphs.motifs.anomalies import MotifAnomalies, RankedGraph, TableMotif, motif_anomalies
from hubbub.graphs.motifs.encoding import Motif, Occurrence, decode_cover
from hubbub.graphs.motifs.rarity import RareMotif

__all__ = [
    "Motif",
    "MotifAnomalies",
    "Occurrence",
    "RankedGraph",
    "RareMotif",
    "TableMotif",
    "decode_cover",
    "motif_anomalies",
]
