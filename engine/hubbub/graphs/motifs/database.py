"""Labelled, directed multigraphs: the forms they can be given in, and the arrays the kernels read."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from hubbub.graphs.graph import NetworkXGraph
from hubbub_schemas.errors import InputError

LabelledGraphLike: TypeAlias = "LabelledGraph | NetworkXGraph | Iterable[Sequence[Any]]"
MAX_MULTIPLICITY = 10**12
_ROW = "(source, target, source_label, target_label), with an optional multiplicity"


class LabelledGraph:
    """One graph, checked edge by edge as it is built. Repeated edges add up."""

    def __init__(self) -> None:
        self.labels: dict[Hashable, str] = {}
        self.multiplicities: dict[tuple[Hashable, Hashable], int] = {}

    def add_edge(
        self,
        source: Hashable,
        target: Hashable,
        source_label: str,
        target_label: str,
        multiplicity: float = 1,
    ) -> None:
        total = self.multiplicities.get((source, target), 0) + _whole(multiplicity)
        if total > MAX_MULTIPLICITY:
            raise InputError(f"the multiplicity passes {MAX_MULTIPLICITY:,}; count in larger units.")
        for node, label in ((source, str(source_label)), (target, str(target_label))):
            if self.labels.setdefault(node, label) != label:
                raise InputError(
                    f"node {node!r} is labelled both {self.labels[node]!r} and {label!r}; "
                    "give it one label within a graph."
                )
        self.multiplicities[source, target] = total


@dataclass(frozen=True, eq=False)
class Database:
    """All graphs end to end. Graph g has the nodes `node_starts[g]:node_starts[g + 1]`, and edges alike.

    Edges are distinct and sorted by source, then target.
    """

    names: list[Hashable]
    nodes: list[Hashable]
    labels: list[str]
    node_starts: NDArray[np.int32]
    edge_starts: NDArray[np.int32]
    node_labels: NDArray[np.int32]
    sources: NDArray[np.int32]
    targets: NDArray[np.int32]
    multiplicities: NDArray[np.int64]

    @classmethod
    def of(cls, graphs: Mapping[Any, LabelledGraphLike]) -> "Database":
        if not isinstance(graphs, Mapping):
            raise InputError(f"Give a mapping from each graph's name to its edges, each {_ROW}.")
        nodes: list[Hashable] = []
        labels: list[str] = []
        edges: list[tuple[int, int, int]] = []
        node_starts, edge_starts = [0], [0]
        for name, given in graphs.items():
            graph = _checked(name, given)
            index = {node: number for number, node in enumerate(graph.labels, len(nodes))}
            nodes += graph.labels
            labels += graph.labels.values()
            edges += sorted([(index[u], index[v], count) for (u, v), count in graph.multiplicities.items()])
            node_starts.append(len(nodes))
            edge_starts.append(len(edges))
        alphabet = {label: number for number, label in enumerate(sorted(set(labels)))}
        sources, targets, multiplicities = np.array(edges, np.int64).reshape(-1, 3).T
        return cls(
            names=list(graphs),
            nodes=nodes,
            labels=list(alphabet),
            node_starts=np.array(node_starts, np.int32),
            edge_starts=np.array(edge_starts, np.int32),
            node_labels=np.array([alphabet[label] for label in labels], np.int32),
            sources=sources.astype(np.int32),
            targets=targets.astype(np.int32),
            multiplicities=multiplicities.copy(),
        )

    def graphs_of(self, nodes: NDArray[np.int32]) -> NDArray[np.int64]:
        return np.searchsorted(self.node_starts, nodes, side="right") - 1


def _checked(name: Hashable, given: LabelledGraphLike) -> LabelledGraph:
    if isinstance(given, LabelledGraph):
        return given
    graph = LabelledGraph()
    rows = _networkx_rows(name, given) if isinstance(given, NetworkXGraph) else given
    if not isinstance(rows, Iterable):
        raise InputError(f"Graph {name!r} is {given!r}; give its edges, each {_ROW}.")
    for number, row in enumerate(rows, 1):
        if isinstance(row, str) or not hasattr(row, "__len__") or len(row) not in (4, 5):
            raise InputError(f"Graph {name!r}, edge {number} is {row!r}; give {_ROW}.")
        try:
            graph.add_edge(*row)
        except InputError as error:
            raise InputError(f"Graph {name!r}, edge {number}: {error}") from None
    return graph


def _networkx_rows(name: Hashable, graph: Any) -> Iterator[Sequence[Any]]:
    labels = dict(graph.nodes(data="label"))
    for source, target, multiplicity in graph.edges(data="multiplicity", default=1):
        for node in (source, target):
            if labels[node] is None:
                raise InputError(f"Graph {name!r}: node {node!r} has no attribute 'label'. Give it one.")
        yield source, target, labels[source], labels[target], multiplicity
        if source != target and not graph.is_directed():
            yield target, source, labels[target], labels[source], multiplicity


def _whole(multiplicity: float) -> int:
    try:
        if multiplicity >= 1 and multiplicity == int(multiplicity):
            return int(multiplicity)
    except (TypeError, OverflowError):
        pass
    raise InputError(f"the multiplicity is {multiplicity!r}; give a whole number, 1 or more.")
