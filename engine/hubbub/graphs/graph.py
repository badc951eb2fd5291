"""The undirected weighted graph that the searches share, and the forms it can be given in."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol, TypeAlias, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hubbub_schemas.errors import InputError

# Leaves the searches room to multiply sums of weights without overflow.
_MAX_WEIGHT = 1e250


@runtime_checkable
class NetworkXGraph(Protocol):
    @property
    def nodes(self) -> Any: ...
    @property
    def edges(self) -> Any: ...


GraphLike: TypeAlias = "Graph | NetworkXGraph | NDArray[Any] | Iterable[Sequence[Any]]"


@dataclass(frozen=True, eq=False)
class Graph:
    """Edge e joins `nodes[sources[e]]` to `nodes[targets[e]]`. Each pair stands once, with no self-loops."""

    nodes: Sequence[Hashable]
    sources: NDArray[np.int32]
    targets: NDArray[np.int32]
    weights: NDArray[np.float64]

    @classmethod
    def of(cls, graph: GraphLike, *, signed: bool = False) -> "Graph":
        """Takes `(u, v)` or `(u, v, weight)` rows, as tuples or an array, or a networkx graph.

        A missing weight is 1. Repeated edges add up, in either direction. Self-loops are dropped,
        though their nodes stay. Negative weights are refused unless `signed`.
        """
        if isinstance(graph, Graph):
            return graph if signed else graph._without_negative_weights()
        if isinstance(graph, np.ndarray):
            return cls._of_rows(_array_rows(graph), (), signed)
        if isinstance(graph, NetworkXGraph):
            return cls._of_rows(graph.edges(data="weight", default=1), graph.nodes, signed)
        return cls._of_rows(require_rows(graph), (), signed)

    @classmethod
    def of_indices(
        cls, nodes: Sequence[Hashable], sources: ArrayLike, targets: ArrayLike, weights: ArrayLike
    ) -> "Graph":
        """For large graphs, this is faster: three columns, with the ends as positions in `nodes`."""
        sources, targets = _positions(sources, len(nodes)), _positions(targets, len(nodes))
        weights = np.asarray(weights, np.float64)
        if sources.ndim != 1 or not sources.shape == targets.shape == weights.shape:
            raise InputError(
                f"The columns have the shapes {sources.shape}, {targets.shape} and {weights.shape}; "
                "give one source, target and weight for each edge."
            )
        proper = sources != targets
        low = np.minimum(sources, targets)[proper]
        high = np.maximum(sources, targets)[proper]
        pairs, pair_of_edge = np.unique(low << 32 | high, return_inverse=True)
        sums = np.bincount(pair_of_edge, weights[proper], len(pairs)).astype(np.float64)
        with np.errstate(over="ignore"):
            if not np.abs(sums).sum() <= _MAX_WEIGHT:
                raise InputError(
                    f"The weights must be numbers that add up to at most {_MAX_WEIGHT:g}. Rescale them."
                )
        return cls(nodes, (pairs >> 32).astype(np.int32), (pairs & 0xFFFFFFFF).astype(np.int32), sums)

    @classmethod
    def _of_rows(cls, rows: Iterable[Sequence[Any]], nodes: Iterable[Hashable], signed: bool) -> "Graph":
        index = {node: position for position, node in enumerate(nodes)}
        sources, targets, weights = [], [], []
        for number, row in enumerate(rows, 1):
            weights.append(_weight(row, number, signed))
            try:
                sources.append(index.setdefault(row[0], len(index)))
                targets.append(index.setdefault(row[1], len(index)))
            except TypeError:
                raise InputError(f"Edge {number} is {row!r}; start it with two hashable nodes.") from None
        return cls.of_indices(list(index), sources, targets, weights)

    def _without_negative_weights(self) -> "Graph":
        if (self.weights < 0).any():
            raise InputError("The graph has negative weights, and this search takes none. Drop those edges.")
        return self


class Adjacency(NamedTuple):
    """Node i's neighbours and their weights lie at `starts[i]:starts[i + 1]`."""

    starts: NDArray[np.int64]
    neighbours: NDArray[np.int32]
    weights: NDArray[np.float64]

    @classmethod
    def of(cls, graph: Graph) -> "Adjacency":
        ends = np.concatenate([graph.sources, graph.targets])
        order = np.argsort(ends, kind="stable")
        starts = np.zeros(len(graph.nodes) + 1, np.int64)
        np.cumsum(np.bincount(ends, minlength=len(graph.nodes)), out=starts[1:])
        neighbours = np.concatenate([graph.targets, graph.sources])[order]
        return cls(starts, neighbours, np.tile(graph.weights, 2)[order])


def require_rows(rows: object) -> Iterable[Sequence[Any]]:
    """Iterating over a path or a dict would give rows too, but not the ones that were meant."""
    if isinstance(rows, str | bytes | Mapping) or not isinstance(rows, Iterable):
        raise InputError(
            f"A {type(rows).__name__} is not a graph; give (u, v, weight) rows or a networkx graph. "
            "For a file, call hubbub_workers.files.read_graph."
        )
    return rows


def _positions(column: ArrayLike, count: int) -> NDArray[np.int64]:
    """Checked here, since the compiled searches do not check bounds."""
    positions = np.asarray(column)
    is_whole = positions.dtype.kind in "iu" or (positions.dtype.kind == "f" and _are_whole(positions))
    if positions.size and not (is_whole and positions.min() >= 0 and positions.max() < count):
        raise InputError(f"Sources and targets are positions among the {count:,} nodes; count them from 0.")
    return positions.astype(np.int64, copy=False)


def _array_rows(array: NDArray[Any]) -> list[list[Any]]:
    if array.size and (array.ndim != 2 or array.shape[1] not in (2, 3)):
        raise InputError(f"An array of edges has 2 or 3 columns (u, v, weight), not the shape {array.shape}.")
    rows: list[list[Any]] = array.tolist()
    if array.size and array.dtype.kind == "f" and _are_whole(array[:, :2]):
        # Fractional weights make the whole array float, node numbers included.
        return [[int(row[0]), int(row[1]), *row[2:]] for row in rows]
    return rows


def _are_whole(numbers: NDArray[Any]) -> bool:
    return bool((np.isfinite(numbers) & (numbers == np.floor(numbers))).all())


def _weight(row: Sequence[Any], number: int, signed: bool) -> float:
    if isinstance(row, str | bytes | Mapping | Set) or not hasattr(row, "__len__") or len(row) not in (2, 3):
        raise InputError(f"Edge {number} is {row!r}; give (u, v) or (u, v, weight).")
    try:
        weight = float(row[2]) if len(row) == 3 else 1.0
    except (TypeError, ValueError, OverflowError):
        weight = math.nan
    if not math.isfinite(weight) or (weight < 0 and not signed):
        wanted = "a finite number" if signed else "a finite number, zero or more"
        raise InputError(f"Edge {number} ({row[0]!r}, {row[1]!r}) has weight {row[2]!r}; give {wanted}.")
    return weight
