"""Motifs, their occurrences, and what each costs in bits (the paper's section 4)."""

import math
from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import lru_cache

_RISSANEN_BITS = math.log2(2.865064)


@dataclass(frozen=True, slots=True)
class Motif:
    """A small connected pattern: node i has `labels[i]`, and an edge is a pair of such places.

    Within one result, isomorphic motifs are equal.
    """

    labels: tuple[str, ...]
    edges: tuple[tuple[int, int], ...]

    def __str__(self) -> str:
        """As `cash -> tax`. Nodes that share a label are numbered: `tax(1) -> tax(2)`."""
        names = [
            f"{label}({self.labels[: place + 1].count(label)})" if self.labels.count(label) > 1 else label
            for place, label in enumerate(self.labels)
        ]
        return ", ".join(sorted(f"{names[source]} -> {names[target]}" for source, target in self.edges))


@dataclass(frozen=True, slots=True)
class Occurrence:
    """`copies` of a motif in a graph, where `nodes[i]` plays the motif's node i."""

    motif: Motif
    nodes: tuple[Hashable, ...]
    copies: int


def decode_cover(cover: Iterable[Occurrence]) -> list[tuple[Hashable, Hashable, str, str, int]]:
    """The graph that a cover encodes, as `(source, target, source_label, target_label, multiplicity)`."""
    edges: Counter[tuple[Hashable, Hashable, str, str]] = Counter()
    for occurrence in cover:
        nodes, labels = occurrence.nodes, occurrence.motif.labels
        for source, target in occurrence.motif.edges:
            edges[nodes[source], nodes[target], labels[source], labels[target]] += occurrence.copies
    return [(*edge, multiplicity) for edge, multiplicity in edges.items()]


@lru_cache(maxsize=4096)
def integer_bits(number: int) -> float:
    """Rissanen's universal code, for numbers from 1."""
    bits, term = _RISSANEN_BITS, math.log2(number)
    while term > 0:
        bits += term
        term = math.log2(term)
    return bits


def motif_bits(motif: Motif, label_count: int) -> float:
    """Equation 4. Out-degrees are sent plus one, since the universal code has no zero."""
    size = len(motif.labels)
    bits = integer_bits(size) + size * math.log2(size * label_count)
    sources = [source for source, _ in motif.edges]
    for degree in map(sources.count, range(size)):
        bits += integer_bits(degree + 1) + math.log2(math.comb(size, degree))
    return bits


@lru_cache(maxsize=4096)
def placement_bits(graph_nodes: int, motif_nodes: int, copies: int) -> float:
    """Equation 8 without the code word: which nodes an occurrence lies on, and how many times."""
    return math.log2(math.perm(graph_nodes, motif_nodes)) + integer_bits(copies)
