"""Tries every connected set of a tiny graph at once. A set is a bit mask, and its own index in each array."""

import numpy as np
from numpy.typing import NDArray

from hubbub.graphs.graph import Adjacency, Graph
from hubbub.graphs.scan.problem import NOTHING, Found, Problem, by_score
from hubbub.graphs.steiner.reshape import Floats, positions

MAX_NODES = 16


def best_of_all(problem: Problem) -> Found:
    count = len(problem.graph.nodes)
    sets = _connected_sets(problem.graph)
    sets = sets[_subset_sums(np.ones(count))[sets] <= problem.limit]
    best = NOTHING
    for alpha in problem.levels.tolist():
        objective = problem.objective(alpha)
        scores = objective.scores(_subset_sums(objective.gains)[sets], _subset_sums(objective.sizes)[sets])
        members = sets[scores.argmax()] >> np.arange(count) & 1
        best = max(best, problem.rated(positions(members)), key=by_score)
    return best


def _subset_sums(values: Floats) -> Floats:
    sums = np.zeros(1)
    for value in values:
        sums = np.concatenate([sums, sums + value])
    return sums


def _connected_sets(graph: Graph) -> NDArray[np.int64]:
    starts, neighbours, _ = Adjacency.of(graph)
    touched = np.zeros(1, np.int64)
    for node in range(len(graph.nodes)):
        around = sum(1 << other for other in neighbours[starts[node] : starts[node + 1]].tolist())
        touched = np.concatenate([touched, touched | around | 1 << node])
    sets = np.arange(1, len(touched))
    reached = sets & -sets
    for _ in graph.nodes:
        reached = touched[reached] & sets
    connected: NDArray[np.int64] = sets[reached == sets]
    return connected
