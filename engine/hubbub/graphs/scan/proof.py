"""Checks a found set against all small ones by colour coding (FastColCodeNP and FastColCodeP)."""

from dataclasses import dataclass, replace

import numpy as np

from hubbub.graphs.scan.objective import Objective, beats
from hubbub.graphs.scan.problem import Found, Problem, by_score
from hubbub.graphs.scan.refinement import refine
from hubbub.graphs.steiner.colouring import MAX_K, ColourCoding, SmallSets
from hubbub.graphs.steiner.guarantee import OPTIMAL, UNPROVEN, Guarantee
from hubbub.graphs.steiner.reshape import contracted, positions
from hubbub.graphs.stop import Stop

_STEPS, _STEPS_IF_LIMITED = 3e8, 1.5e7
# What it costs to refine a level and find its balls: for each node and edge, and at the least.
_SETUP_STEPS, _MIN_SETUP_STEPS = 150, 1e6


@dataclass(frozen=True)
class Prover:
    colouring: ColourCoding
    beta: float
    random: np.random.Generator
    stop: Stop

    def check(self, problem: Problem, best: Found) -> tuple[Found, Guarantee]:
        """The better of `best` and the best small set, and what holds for it."""
        levels = problem.levels.tolist()
        budget = (_STEPS_IF_LIMITED if problem.is_limited else _STEPS) / max(len(levels), 1)
        setup = max(_SETUP_STEPS * (len(problem.graph.nodes) + len(problem.graph.sources)), _MIN_SETUP_STEPS)
        if self.colouring.k is None and len(levels) > 1 and budget < setup:
            return best, _against_smallest_p_values(problem, best)

        searches = []
        for alpha in levels:
            if self.stop.is_set():
                return best, UNPROVEN
            objective = problem.objective(alpha)
            if beats(objective.upper_bound(problem.limit), best.score):
                small, covers_all = self._small_sets(problem, objective, best.score, budget)
                best = max([best, *map(problem.rated, small.sets)], key=by_score)
                searches.append((small, covers_all))
        return best, self._guarantee(problem, searches)

    def _small_sets(
        self, problem: Problem, objective: Objective, known_score: float, budget: float
    ) -> tuple[SmallSets, bool]:
        """The best set of at most k supernodes, and whether k leaves out no set at all."""
        graph, groups = problem.graph, np.arange(len(problem.graph.nodes), dtype=np.int32)
        # A set of limited size may need just part of a supernode.
        if not problem.is_limited:
            groups = refine(graph, objective, known_score, self.beta, self.stop)
            graph, _ = contracted(graph, groups)
        gains = np.bincount(groups, objective.gains).astype(np.float64)
        sizes = np.bincount(groups, objective.sizes).astype(np.float64)
        limit = min(problem.limit, len(gains))
        merged = replace(objective, gains=gains, sizes=sizes)
        small = self.colouring.search(
            graph,
            gains,
            sizes,
            lambda k: merged.centres(k, known_score),
            limit=limit,
            budget=budget,
            random=self.random,
            stop=self.stop,
        )
        best = sorted(small.sets, key=lambda s: float(merged.scores(*merged.sums(s))))[-1:]
        return small._replace(sets=[positions(np.isin(groups, each)) for each in best]), small.k == limit

    def _guarantee(self, problem: Problem, searches: list[tuple[SmallSets, bool]]) -> Guarantee:
        if not searches:
            return OPTIMAL
        epsilon = max(small.epsilon for small, _ in searches)
        beta = 1.0 if problem.is_limited else self.beta
        partial = [small.k for small, covers_all in searches if not covers_all]
        if not partial and beta == 1:
            return Guarantee("optimal", epsilon=epsilon)
        k = min(partial or [small.k for small, _ in searches])
        return Guarantee("up_to_k", k, epsilon, not problem.is_limited, beta) if k else UNPROVEN


def _against_smallest_p_values(problem: Problem, best: Found) -> Guarantee:
    """A cheap check for when there are too many levels: no k nodes beat the k smallest p-values."""
    smallest = np.argsort(problem.readings.values, kind="stable").astype(np.int32)
    k = 0
    while k < min(problem.limit, MAX_K) and not beats(problem.rated(smallest[: k + 1]).score, best.score):
        k += 1
    if k == problem.limit:
        return OPTIMAL
    return Guarantee("up_to_k", k) if k else UNPROVEN
