"""Prize-collecting Steiner trees, and the searches for connected sets that the scan statistics use too."""

from hubbub.graphs.steiner.guarantee import Guarantee
from hubbub.graphs.steiner.trees import SignedSubgraph, SteinerTree, heaviest_signed_subgraph, steiner_tree

__all__ = ["Guarantee", "SignedSubgraph", "SteinerTree", "heaviest_signed_subgraph", "steiner_tree"]
