"""DynDens for any hashable nodes and real weights."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from operator import attrgetter
from typing import Any, Generic, Literal, NamedTuple

import numpy as np

from hubbub.graphs.checks import one_of, whole_number
from hubbub.graphs.dyndens._core import MAX_WEIGHT
from hubbub.graphs.dyndens.density import Density
from hubbub.graphs.dyndens.nodes import Node, NodeNumbers, sorted_if_possible
from hubbub.graphs.dyndens.tracker import Pruning, SetChanges, Tracker
from hubbub.graphs.graph import Graph, GraphLike, NetworkXGraph, require_rows
from hubbub_schemas.errors import InputError

MIN_DECIMALS, MAX_DECIMALS = -30, 50
# Changes that should cancel can miss zero, since each is rounded. The remainder counts as zero if it is
# within _RESIDUE_UNITS, and within _RESIDUE_SHARE both of the change that left it and of a weight of 1.
_RESIDUE_UNITS, _RESIDUE_SHARE = 100, 1e-6


@dataclass(frozen=True, slots=True)
class DenseSubgraph(Generic[Node]):
    """An output-dense set. It would stay so with up to `padding` more nodes, whichever they are."""

    nodes: tuple[Node, ...]
    density: float
    padding: int
    connected: bool


class DenseChanges(NamedTuple, Generic[Node]):
    """The sets that became output-dense, and the nodes of those that stopped being so."""

    appeared: list[DenseSubgraph[Node]]
    vanished: list[tuple[Node, ...]]


class DynDens(Generic[Node]):
    """Keeps, as weights change, every set of up to `max_size` nodes whose density reaches `threshold`.

    A set with an isolated node is not listed: it is a listed one plus some of that one's `padding`.
    A call that raises changes nothing. Use an instance from one thread at a time.

    Args:
        density: Divides the total weight in a set of n nodes by n(n-1)/2 (`avg_weight`), by
            (n-1) * sqrt(n) (`sqrt`) or by n (`avg_degree`).
        delta_it: The paper's trade of memory for exploration, as a share of its allowed range.
        max_subgraphs: The most sets the index may hold, counting nearly dense ones.
        on_overflow: Past that, raise `TooManySubgraphsError`, or lift the threshold while it lasts.
        below_zero: What becomes of an update that takes a weight under zero.
        decimals: Weights are rounded to this many places, then summed exactly, up to 10 ** (16 - decimals).
        iteration_bound, max_explore, degree_prioritize: The paper's pruning rules. They change only speed.
    """

    def __init__(
        self,
        threshold: float,
        max_size: int = 4,
        density: Density = "avg_weight",
        *,
        delta_it: float = 0.01,
        max_subgraphs: int = 1_000_000,
        on_overflow: Literal["error", "lift"] = "error",
        below_zero: Literal["error", "clamp"] = "error",
        decimals: int = 9,
        iteration_bound: bool = True,
        max_explore: bool = True,
        degree_prioritize: bool = True,
    ) -> None:
        one_of("on_overflow", on_overflow, "error", "lift")
        one_of("below_zero", below_zero, "error", "clamp")
        self._decimals = decimals = whole_number("decimals", decimals, MIN_DECIMALS, MAX_DECIMALS)
        self._scale: int | Fraction = 10**decimals if decimals >= 0 else Fraction(10) ** decimals
        self._clamp = below_zero == "clamp"
        self._numbers: NodeNumbers[Node] = NodeNumbers()
        self._tracker = Tracker(
            threshold,
            max_size,
            density,
            scale=self._scale,
            delta_it=delta_it,
            max_sets=max_subgraphs,
            strict=on_overflow == "error",
            pruning=Pruning(iteration_bound, max_explore, degree_prioritize),
        )
        self._core = self._tracker.core

    @property
    def threshold(self) -> float:
        """The one in force, which an overflow or `keep_between` may have moved."""
        return self._tracker.threshold

    def __len__(self) -> int:
        return self._core.output_count

    def __repr__(self) -> str:
        return f"<DynDens at {self.threshold:g}: {self._core.edge_count:,} edges, {len(self):,} subgraphs>"

    def update(self, u: Node, v: Node, delta: float = 1.0) -> DenseChanges[Node]:
        """Adds to an edge's weight, or takes from it. Self-loops are ignored."""
        return self._apply([(u, v, delta)], relative=True)

    def update_many(self, updates: GraphLike) -> DenseChanges[Node]:
        """Applies `(u, v, delta)` rows, or adds a whole graph, and returns the net changes."""
        if isinstance(updates, Graph | np.ndarray | NetworkXGraph):
            graph = Graph.of(updates, signed=True)
            edges = zip(graph.sources.tolist(), graph.targets.tolist(), graph.weights.tolist(), strict=True)
            updates = ((graph.nodes[u], graph.nodes[v], weight) for u, v, weight in edges)
        return self._apply(require_rows(updates), relative=True)

    def set_weight(self, u: Node, v: Node, weight: float) -> DenseChanges[Node]:
        """Zero removes the edge."""
        return self._apply([(u, v, weight)], relative=False)

    def set_threshold(self, threshold: float) -> DenseChanges[Node]:
        """Moves the threshold without a rebuild, and ends `keep_between`."""
        return self._describe_changes(self._tracker.set_threshold(threshold))

    def keep_between(self, least: int, most: int) -> DenseChanges[Node]:
        """From now on moves the threshold to keep this many subgraphs, or fewer where ties forbid it."""
        return self._describe_changes(self._tracker.set_auto(least, most))

    def subgraphs(self) -> list[DenseSubgraph[Node]]:
        """The output-dense sets with no isolated node, densest first."""
        return self._describe(self._core.sets())

    def subgraphs_with(self, node: Node) -> list[DenseSubgraph[Node]]:
        """Those of `subgraphs` that hold the node."""
        number = self._numbers.numbers.get(node)
        return [] if number is None else self._describe(self._core.sets_with(number))

    def weight(self, u: Node, v: Node) -> float:
        """Zero if there is no such edge."""
        return float(self._score({u, v}) / self._scale)

    def density_of(self, nodes: Iterable[Node]) -> float:
        """Of any set of 2 to `max_size` nodes, dense or not."""
        members = set(nodes)
        size = whole_number("The size of the set", len(members), 2, self._tracker.measure.max_size)
        return self._tracker.density(self._score(members), size)

    def _score(self, nodes: set[Node]) -> int:
        numbers = self._numbers.numbers
        return self._core.score([numbers[node] for node in nodes if node in numbers])

    def _apply(self, rows: Iterable[Sequence[Any]], *, relative: bool) -> DenseChanges[Node]:
        weights: dict[tuple[int, int], int] = {}
        claimed: set[int] = set()
        try:
            for row in rows:
                u, v, units = self._parse(row)
                a = self._numbers.claim(u)
                claimed.add(a)
                b = self._numbers.claim(v)
                claimed.add(b)
                if a != b:
                    pair = (a, b) if a < b else (b, a)
                    old = weights[pair] if pair in weights else self._core.weight(a, b)
                    weights[pair] = self._sum(u, v, old if relative else 0, units)
            us, vs = zip(*weights, strict=True) if weights else ((), ())
            return self._describe_changes(self._tracker.set_weights(us, vs, list(weights.values())))
        finally:
            for number in claimed:
                if not self._core.degree(number):
                    self._numbers.release(number)

    def _parse(self, row: Sequence[Any]) -> tuple[Node, Node, int]:
        if isinstance(row, str) or not hasattr(row, "__len__") or len(row) not in (2, 3):
            raise InputError(f"An update is (u, v) or (u, v, delta), not {row!r}.")
        amount = row[2] if len(row) == 3 else 1
        try:
            units = round((amount if type(amount) is int else float(amount)) * self._scale)
        except (TypeError, ValueError, OverflowError):
            raise InputError(
                f"The edge {row[0]!r} - {row[1]!r} needs a finite number, not {amount!r}."
            ) from None
        return row[0], row[1], units

    def _sum(self, u: Node, v: Node, old: int, delta: int) -> int:
        new = old + delta
        if abs(new) <= _RESIDUE_UNITS and abs(new) / _RESIDUE_SHARE < min(-delta, self._scale):
            return 0
        if new < 0 and not self._clamp:
            raise NegativeWeightError(u, v, float(new / self._scale))
        if new > MAX_WEIGHT:
            raise InputError(
                f"The weight of {u!r} - {v!r} would pass {float(MAX_WEIGHT / self._scale):g}, the most that "
                f"{self._decimals} decimals leave room for. Use fewer, or smaller weights."
            )
        return max(new, 0)

    def _describe_changes(self, changes: SetChanges) -> DenseChanges[Node]:
        appeared, vanished = changes
        if not appeared and not vanished:
            return DenseChanges([], [])
        # A set that only became connected or disconnected is in both.
        stayed = {numbers for numbers, _ in appeared} & {numbers for numbers, _ in vanished}
        return DenseChanges(
            self._describe(
                (numbers, connected, self._core.score(numbers))
                for numbers, connected in appeared
                if numbers not in stayed
            ),
            sorted_if_possible(
                [self._numbers.nodes(numbers) for numbers, _ in vanished if numbers not in stayed]
            ),
        )

    def _describe(self, sets: Iterable[tuple[tuple[int, ...], bool, int]]) -> list[DenseSubgraph[Node]]:
        described = [
            DenseSubgraph(
                self._numbers.nodes(numbers),
                self._tracker.density(score, len(numbers)),
                self._tracker.padding(score, len(numbers)),
                connected,
            )
            for numbers, connected, score in sets
        ]
        by_nodes = sorted_if_possible(described, key=attrgetter("nodes"))
        return sorted(by_nodes, key=attrgetter("density"), reverse=True)


class NegativeWeightError(InputError):
    def __init__(self, u: object, v: object, weight: float) -> None:
        self.cause = f"the weight of {u!r} - {v!r} would fall to {weight:g}, and none may be below zero"
        super().__init__(f'Nothing was changed: {self.cause}. Pass below_zero="clamp" to stop it at zero.')
