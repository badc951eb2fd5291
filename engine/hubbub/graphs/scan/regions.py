"""The connected sets of nodes that depart most from expectation."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from hubbub.graphs.checks import positive, stop_or_new, whole_number
from hubbub.graphs.graph import GraphLike
from hubbub.graphs.scan import exhaustive
from hubbub.graphs.scan.inputs import default_statistic, problem_of
from hubbub.graphs.scan.objective import beats
from hubbub.graphs.scan.problem import Found, Problem
from hubbub.graphs.scan.proof import Prover
from hubbub.graphs.scan.sweep import Sweep
from hubbub.graphs.steiner.colouring import ColourCoding
from hubbub.graphs.steiner.guarantee import OPTIMAL, Guarantee
from hubbub.graphs.steiner.local_search import seeded
from hubbub.graphs.steiner.nodes import NodeValues
from hubbub.graphs.steiner.reshape import positions
from hubbub.graphs.stop import Stop
from hubbub_schemas.errors import InputError


@dataclass(frozen=True)
class Region:
    """`nodes` come most unusual first. The guarantee concerns the graph without the earlier regions."""

    nodes: tuple[Hashable, ...]
    score: float
    alpha: float | None
    p_value: float | None
    guarantee: Guarantee


@dataclass(frozen=True)
class ScanResult:
    """Disjoint regions that score above 0, best first. `complete` is false if the search was stopped.

    `randomisations` counts those that were finished.
    """

    statistic: str
    regions: tuple[Region, ...]
    randomisations: int
    complete: bool


def scan_graph(
    graph: GraphLike,
    *,
    p: NodeValues | None = None,
    counts: NodeValues | None = None,
    baselines: NodeValues | None = None,
    sigmas: NodeValues | None = None,
    statistic: str | None = None,
    alpha: float | None = None,
    alpha_max: float | None = None,
    max_size: int | None = None,
    top: int = 1,
    k: int | None = None,
    epsilon: float = 0.01,
    beta: float = 1.0,
    randomisations: int = 0,
    seed: int = 0,
    stop: Stop | None = None,
) -> ScanResult:
    """Finds the `top` best disjoint connected sets of at most `max_size` nodes. Edge weights are ignored.

    Give every node's `p`, or its `counts` and `baselines`. The statistic is `berk-jones` for the former and
    `poisson` for the latter, unless another of docs/graphs/scan.md is named. A p-value is significant at
    `alpha`, or at the best level up to `alpha_max` (0.15 if neither is given).

    Colour coding checks each region against all sets of at most `k` supernodes, missing a better one with
    probability `epsilon`. With no `k`, it takes the largest that is quick. A `beta` under 1 makes supernodes
    larger and approximate. Each of the `randomisations` scans data with no anomaly, to give p-values.
    """
    _check_options(top, beta, randomisations)
    stop = stop_or_new(stop)
    prover = Prover(ColourCoding(k, epsilon), beta, seeded(seed), stop)
    given = {"p": p, "count": counts, "baseline": baselines, "sigma": sigmas}
    columns = {column: values for column, values in given.items() if values is not None}
    name = statistic or default_statistic(columns)
    problem = problem_of(graph, columns, name, alpha, alpha_max, max_size)

    found = sorted(_disjoint_regions(problem, top, prover), key=lambda each: -each[0].score)
    by_chance = list(_chance_scores(problem, randomisations if found else 0, prover.random, stop))
    regions = tuple(replace(region, p_value=_p_value(rough, by_chance)) for region, rough in found)
    return ScanResult(name, regions, len(by_chance), not stop.is_set())


def _check_options(top: int, beta: float, randomisations: int) -> None:
    whole_number("top", top, 1)
    whole_number("randomisations", randomisations, 0)
    if positive("beta", beta) > 1:
        raise InputError(f"beta is {beta}; give a number above 0 and at most 1.")


def _disjoint_regions(entire: Problem, top: int, prover: Prover) -> Iterator[tuple[Region, float]]:
    """Each region, and the score that the rough search alone reached."""
    free = np.ones(len(entire.graph.nodes), bool)
    for rank in range(top):
        if not free.any() or (rank and prover.stop.is_set()):
            return
        problem = entire.only(free) if rank else entire
        best, guarantee, rough = _best_set(problem, prover)
        if best.score <= 0:
            return
        objective = problem.objective(best.alpha)
        own_scores = objective.scores(objective.gains[best.nodes], objective.sizes[best.nodes])
        nodes = positions(free)[best.nodes[np.lexsort((best.nodes, -own_scores))]]
        free[nodes] = False
        names = tuple(entire.graph.nodes[node] for node in nodes.tolist())
        yield (
            Region(names, best.score, best.alpha if entire.statistic.has_level else None, None, guarantee),
            rough,
        )


def _best_set(problem: Problem, prover: Prover) -> tuple[Found, Guarantee, float]:
    sweep = Sweep(problem, prover.random, prover.stop)
    candidates = _rough_search(problem, sweep)
    if _is_tiny(problem):
        return candidates[0], OPTIMAL, candidates[0].score
    polished = sweep.polish_best(candidates)
    checked, guarantee = prover.check(problem, polished)
    best = sweep.polish(checked) if beats(checked.score, polished.score) else polished
    return best, guarantee, candidates[0].score


def _is_tiny(problem: Problem) -> bool:
    return len(problem.graph.nodes) <= exhaustive.MAX_NODES


def _rough_search(problem: Problem, sweep: Sweep) -> list[Found]:
    return [exhaustive.best_of_all(problem)] if _is_tiny(problem) else sweep.first_pass()


def _chance_scores(problem: Problem, count: int, random: np.random.Generator, stop: Stop) -> Iterator[float]:
    for _ in range(count):
        if stop.is_set():
            return
        redrawn = problem.redrawn(random)
        score = _rough_search(redrawn, Sweep(redrawn, random, stop))[0].score
        # A search that was cut short scores too low, which would make the p-value too small.
        if not stop.is_set():
            yield score


def _p_value(rough_score: float, by_chance: list[float]) -> float | None:
    """Compares scores of the rough search, since the test is fair only if both sides had the same one."""
    if not by_chance:
        return None
    return (1 + sum(not beats(rough_score, score) for score in by_chance)) / (1 + len(by_chance))
