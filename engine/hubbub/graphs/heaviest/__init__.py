"""The k nodes with the most weight among them (Letsios, Balalau, Danisch, Orsini and Sozio)."""

from hubbub.graphs.heaviest.search import HeavySubgraph, heaviest_subgraphs

__all__ = ["HeavySubgraph", "heaviest_subgraphs"]
