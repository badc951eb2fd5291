"""What `graph scan` and `graph steiner` share: a file of node values, and the flags of colour coding."""

import argparse
from collections.abc import Sequence

from hubbub.graphs import Graph
from hubbub_schemas.errors import InputError
from hubbub_service.cli.output.terminal import note
from hubbub_workers.files.tables import Table


def add_proof_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-k",
        type=int,
        help="check the result against all connected sets of up to K nodes or supernodes, 1 to 12; "
        "each step takes about 8 times as long (default: the largest that is quick)",
    )
    parser.add_argument(
        "--epsilon",
        type=float,
        default=0.01,
        help="the chance that this check misses a better set (default: 0.01)",
    )
    parser.add_argument(
        "--seed", type=int, default=0, help="the same seed gives the same result (default: 0)"
    )


def node_values(table: Table, path: str, columns: Sequence[str], graph: Graph) -> dict[str, dict[str, float]]:
    """For each of the columns, each node's number."""
    table.require("node", *columns)
    values: dict[str, dict[str, float]] = {column: {} for column in columns}
    lines: dict[str, int] = {}
    for row in table:
        node = row.text("node")
        if lines.setdefault(node, row.line) != row.line:
            raise InputError(
                f"{path}, line {row.line}: node {node!r} is on line {lines[node]} too; keep one."
            )
        for column in columns:
            values[column][node] = row.number(column)
    edgeless = lines.keys() - graph.nodes
    if len(edgeless) == len(lines):
        raise InputError(
            f"{path} names no node of the graph, such as {graph.nodes[0]!r}; use the same names."
        )
    if edgeless:
        example = min(edgeless, key=lines.__getitem__)
        note(f"{path} names {len(edgeless):,} node(s) with no edge, such as {example!r}; each stands alone.")
    return values
