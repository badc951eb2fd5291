"""Connected sets of high worth: Steiner trees, and the machinery that the scan statistics share."""

from hubbub.graphs.steiner.guarantee import Guarantee
from hubbub.graphs.steiner.trees import SignedSubgraph, SteinerTree, heaviest_signed_subgraph, steiner_tree

__all__ = ["Guarantee", "SignedSubgraph", "SteinerTree", "heaviest_signed_subgraph", "steiner_tree"]
