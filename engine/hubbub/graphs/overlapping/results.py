"""What the search for overlapping subgraphs returns."""

from collections.abc import Hashable
from dataclasses import dataclass


@dataclass(frozen=True)
class OverlappingSubgraph:
    nodes: tuple[Hashable, ...]
    """The most strongly tied first."""
    density: float
    """The weight among the nodes, divided by their number."""


@dataclass(frozen=True)
class OverlappingSubgraphs:
    subgraphs: tuple[OverlappingSubgraph, ...]
    """All different, the densest first."""
    lambda_: float
    reward: float
    """The sum of the densities, plus `lambda_` times the sum over pairs of `2 - |X & Y|^2 / (|X| |Y|)`."""
    coverage: float
    """The share of the graph's nodes that lie in some subgraph."""
    overlap: float
    """The mean Jaccard similarity of two subgraphs: 0 if all are disjoint."""
    complete: bool
    """False if the search was stopped before its end."""


@dataclass(frozen=True)
class ProfilePoint:
    """What one value of beta gives."""

    beta: float
    lambda_: float
    mean_density: float
    mean_size: float
    overlap: float
    coverage: float
