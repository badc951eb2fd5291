"""A set of nodes as one cell of a table."""

from collections.abc import Hashable, Sequence

NODES_SHOWN = 25


def node_list(nodes: Sequence[Hashable]) -> str:
    shown, hidden = ", ".join(map(str, nodes[:NODES_SHOWN])), len(nodes) - NODES_SHOWN
    return f"{shown} and {hidden:,} more (--json lists all)" if hidden > 0 else shown
