"""Finds a tree of high worth (its nodes' weights, of either sign, less its edges' costs), of any size.

Every move has one form: keep some nodes of the present tree, join them again by cheapest paths, grow on
towards the other positive nodes, and prune the result exactly. Effort is counted in steps, never in time, so
a seed fixes the result.
"""

from typing import NamedTuple

import numpy as np

from hubbub.graphs.checks import whole_number
from hubbub.graphs.graph import Adjacency
from hubbub.graphs.steiner._growth import grow
from hubbub.graphs.steiner._pruning import prune
from hubbub.graphs.steiner.reshape import Floats, Indices, positions
from hubbub.graphs.stop import Stop

_NO_NODES: Indices = np.empty(0, np.int32)
# A step is the reading of one arc. Entering the kernels costs about this many.
_STEPS_PER_MOVE = 1500
# How far a tree grows before it is pruned: this many times the size it may keep, and a few nodes more.
_HORIZON_FACTOR, _HORIZON_MARGIN = 3, 60
_RESTART_SHARE, _SHAKES_PER_RESTART = 0.25, 3


class Tree(NamedTuple):
    """Node `nodes[i]` hangs from `nodes[parents[i]]`; the first is the root, with parent -1."""

    nodes: Indices
    parents: Indices
    worth: float


def _better(tree: Tree, candidate: Tree) -> Tree:
    """A tie goes to the candidate, so that the search can move among trees of equal worth."""
    return candidate if candidate.worth >= tree.worth else tree


def seeded(seed: int) -> np.random.Generator:
    return np.random.default_rng(whole_number("seed", seed, 0))


class TreeSearch:
    def __init__(
        self, adjacency: Adjacency, weights: Floats, limit: int, random: np.random.Generator, stop: Stop
    ) -> None:
        self._adjacency, self._weights, self._limit = adjacency, weights, limit
        self._random, self._stop = random, stop
        prized = positions(weights > 0) if weights.max() > 0 else positions(weights == weights.max())[:1]
        self._roots = prized[np.argsort(-weights[prized], kind="stable")]
        self._steps = 0
        self._anchor = -1

    def first_pass(self) -> Tree:
        """One pass over the whole graph, starting from its heaviest nodes."""
        return self._move(_NO_NODES, self._roots, self._horizon(self._limit), greed=0.5)

    def span(self, nodes: Indices) -> Tree:
        """A tree on these connected nodes, changed only where that pays."""
        return self._move(nodes, _NO_NODES, 0, greed=0)

    def improve(self, tree: Tree, steps: float) -> Tree:
        """Iterated local search: shakes the tree or restarts, descends, and keeps the result if no worse."""
        end = self._steps + steps
        tree = self._descend(tree, end)
        # With few positive nodes there are few trees to try.
        for _ in range(2 * len(self._roots) ** 2):
            if not self._may_go_on(end):
                break
            # Restarts get rarer towards the end, so that the last steps improve the best tree.
            if self._random.random() < _RESTART_SHARE * (end - self._steps) / steps:
                tree = _better(tree, self._descend(self._restart(len(tree.nodes), end), end))
            else:
                tree = _better(tree, self._descend(self._shake(tree), end))
        return tree

    def _descend(self, tree: Tree, end: float) -> Tree:
        """Renews the paths between the tree's positive nodes and forks, while that helps."""
        while self._may_go_on(end):
            candidate = self._rejoin(tree, self._key_nodes(tree), noise=0.01)
            if candidate.worth <= tree.worth:
                return _better(tree, candidate)
            tree = candidate
        return tree

    def _shake(self, tree: Tree) -> Tree:
        keys = self._key_nodes(tree)
        # Neighbours in growth order tend to be neighbours in the tree, so dropping a run is a local change.
        start = self._random.integers(len(keys))
        length = int(min(len(keys) - 1, 30) * self._random.random() ** 2 + 0.5)
        kept = np.concatenate([keys[:start], keys[start + length :]])
        return self._rejoin(tree, kept, noise=self._random.random() ** 2, optimism=self._optimism())

    def _restart(self, size: int, end: float) -> Tree:
        """A new tree that must keep a random root at first, or pruning would leave just the old best."""
        root = self._roots[int(len(self._roots) * self._random.random() ** 2) :][:1]
        horizon = 2 + int(self._horizon(size) * self._random.random())
        self._anchor = root[0]
        tree = self._descend(
            self._move(root, _NO_NODES, horizon, self._random.random(), 0.3, self._optimism()), end
        )
        for _ in range(_SHAKES_PER_RESTART):
            if self._may_go_on(end):
                tree = _better(tree, self._descend(self._shake(tree), end))
        self._anchor = -1
        return tree

    def _may_go_on(self, end: float) -> bool:
        return self._steps < end and not self._stop.is_set()

    def _rejoin(self, tree: Tree, kept: Indices, noise: float, optimism: float = 1.0) -> Tree:
        kept = kept.copy()
        root = self._random.integers(len(kept))
        kept[0], kept[root] = kept[root], kept[0]
        greed = self._random.random() ** 4
        return self._move(kept, _NO_NODES, self._horizon(len(tree.nodes)), greed, noise, optimism)

    def _move(
        self, kept: Indices, roots: Indices, horizon: int, greed: float, noise: float = 0, optimism: float = 1
    ) -> Tree:
        """Pruning with `optimism` above 1 spares branches that may pay once they are better joined."""
        salt = int(self._random.integers(1 << 62))
        nodes, parents, costs, arcs = grow(
            self._adjacency, self._weights, kept, roots, horizon, greed, noise, salt, self._stop.flag
        )
        self._steps += _STEPS_PER_MOVE + arcs + len(self._weights) // 8
        weights = self._weights[nodes]
        inflated = np.maximum(weights, weights * optimism)
        if self._anchor >= 0:
            inflated[nodes == self._anchor] += np.maximum(inflated, 0).sum()
        chosen = prune(inflated, parents, costs, self._limit)
        new_parents = np.searchsorted(chosen, parents[chosen]).astype(np.int32)
        new_parents[0] = -1
        return Tree(nodes[chosen], new_parents, float(weights[chosen].sum() - costs[chosen[1:]].sum()))

    def _key_nodes(self, tree: Tree) -> Indices:
        forks = np.bincount(tree.parents[1:], minlength=len(tree.nodes)) > 1
        keys = tree.nodes[forks | (self._weights[tree.nodes] > 0)]
        return keys if len(keys) else tree.nodes

    def _horizon(self, size: int) -> int:
        return _HORIZON_FACTOR * size + _HORIZON_MARGIN

    def _optimism(self) -> float:
        return 1 + self._random.random() ** 2
