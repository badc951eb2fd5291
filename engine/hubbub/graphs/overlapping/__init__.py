"""The top k densest subgraphs, which may overlap (Galbrun, Gionis and Tatti)."""

from hubbub.graphs.overlapping.results import OverlappingSubgraph, OverlappingSubgraphs, ProfilePoint
from hubbub.graphs.overlapping.search import overlap_profile, overlap_reward, overlapping_subgraphs

__all__ = [
    "OverlappingSubgraph",
    "OverlappingSubgraphs",
    "ProfilePoint",
    "overlap_profile",
    "overlap_reward",
    "overlapping_subgraphs",
]
