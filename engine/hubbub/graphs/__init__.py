"""Algorithms for any graph."""

from hubbub.graphs.graph import Graph, GraphLike
from hubbub.graphs.stop import Stop

__all__ = ["Graph", "GraphLike", "Stop"]
