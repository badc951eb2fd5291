"""Lines up the values a caller gives for nodes with the graph's own order."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from hubbub.graphs.graph import Graph
from hubbub.graphs.steiner.reshape import Floats, Mask
from hubbub_schemas.errors import InputError

NodeValues: TypeAlias = Mapping[Any, float]
# Sums and squares of values up to this size stay finite.
_MAX_VALUE = 1e100


def with_nodes(graph: Graph, values: NodeValues) -> Graph:
    """Adds the nodes that only the values name, since an edge list cannot have a node with no edge."""
    if not isinstance(values, Mapping):
        return graph  # `in_node_order` says what is wrong
    nodes = list(dict.fromkeys([*graph.nodes, *values]))
    return replace(graph, nodes=nodes) if len(nodes) > len(graph.nodes) else graph


def in_node_order(graph: Graph, values: NodeValues, what: str, default: float | None = None) -> Floats:
    if not isinstance(values, Mapping):
        raise InputError(
            f"Give each node's {what} in a mapping such as a dict, not a {type(values).__name__}."
        )
    ordered = [values.get(node, default) for node in graph.nodes]
    if missing := [node for node, value in zip(graph.nodes, ordered, strict=True) if value is None]:
        raise InputError(
            f"No {what} is given for {len(missing):,} of the {len(ordered):,} nodes, such as {missing[0]!r}. "
            "Give one for every node, named as in the graph."
        )
    try:
        array = np.fromiter(ordered, np.float64, len(ordered))
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"Every {what} must be a number: {error}.") from None
    require(
        graph, array, np.abs(array) <= _MAX_VALUE, what, f"a finite number, at most {_MAX_VALUE:g} in size"
    )
    return array


def require(graph: Graph, values: Floats, valid: Mask, what: str, wanted: str) -> None:
    if not valid.all():
        node = int(np.argmin(valid))
        raise InputError(f"Node {graph.nodes[node]!r} has {what} {values[node]:g}; give {wanted}.")
