"""Sets up colour coding: which k to use, how many colourings, and on which part of the graph."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hubbub.graphs.checks import positive, whole_number
from hubbub.graphs.graph import Adjacency, Graph
from hubbub.graphs.steiner._colouring import colourful_front
from hubbub.graphs.steiner.reshape import Floats, Indices, Mask, induced, positions, within
from hubbub.graphs.stop import Stop
from hubbub_schemas.errors import InputError

MAX_K = 12
# A cell takes 8 bytes and a piece 24, so a table stays under about 500 MB.
_MAX_CELLS = 1 << 23
_MAX_PIECES = 1 << 24


class SmallSets(NamedTuple):
    """The best connected set of at most `k` nodes is among `sets`, or is no better than the one known."""

    sets: list[Indices]
    k: int
    epsilon: float


@dataclass(frozen=True)
class ColourCoding:
    """With no `k`, each search takes the largest that its budget of table steps pays for."""

    k: int | None
    epsilon: float

    def __post_init__(self) -> None:
        if self.k is not None and whole_number("k", self.k, 1) > MAX_K:
            raise InputError(
                f"k is {self.k}; give 1 to {MAX_K}, or leave it out. Results can be larger than k."
            )
        positive("epsilon", self.epsilon, below=1)

    def search(
        self,
        graph: Graph,
        gains: Floats,
        sizes: Floats,
        centres: Callable[[int], Mask],
        *,
        limit: int,
        budget: float,
        random: np.random.Generator,
        stop: Stop,
    ) -> SmallSets:
        """Every set of at most k nodes that is worth finding must hold one of `centres(k)`."""
        k, balls = self._affordable(graph, centres, limit, budget, stop)
        nodes = positions(balls)
        if not len(nodes):
            return SmallSets([], k, 0.0)
        colourings = self._colourings(k, len(nodes))
        sets, complete = colourful_front(
            Adjacency.of(induced(graph, balls)),
            gains[nodes],
            sizes[nodes],
            min(k, len(nodes)),
            colourings,
            _MAX_PIECES,
            int(random.integers(1 << 32)),
            stop.flag,
        )
        certain = k == 1 or len(nodes) <= k
        return SmallSets(
            [nodes[each] for each in sets], k if complete else 0, 0.0 if certain else self.epsilon
        )

    def _affordable(
        self, graph: Graph, centres: Callable[[int], Mask], limit: int, budget: float, stop: Stop
    ) -> tuple[int, Mask]:
        chosen = 0, np.zeros(len(graph.nodes), bool)
        for k in range(1, min(self.k or MAX_K, limit) + 1):
            balls = within(graph, centres(k), k - 1)
            nodes, edges = int(balls.sum()), int(balls[graph.sources].sum())
            colours = min(k, nodes)
            steps = self._colourings(k, nodes) * (nodes * 3**colours + 3 * edges * 2**colours)
            if stop.is_set() or nodes << colours > _MAX_CELLS:
                break
            if self.k or steps <= budget:
                chosen = k, balls
            elif nodes > MAX_K:  # With fewer nodes a larger k may be cheap, since one colouring is enough.
                break
        return chosen

    def _colourings(self, k: int, nodes: int) -> int:
        """Only the one best set has to come out colourful, so the paper's union bound is not needed."""
        if k == 1 or nodes <= k:
            return 1
        return math.ceil(math.log(self.epsilon) / math.log1p(-math.factorial(k) / k**k))
