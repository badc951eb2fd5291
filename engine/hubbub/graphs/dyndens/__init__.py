"""DynDens: the dense subgraphs of a graph whose weights keep changing (Angel et al.)."""

from hubbub.graphs.dyndens.named import DenseChanges, DenseSubgraph, DynDens
from hubbub.graphs.dyndens.tracker import TooManySubgraphsError

__all__ = ["DenseChanges", "DenseSubgraph", "DynDens", "TooManySubgraphsError"]
