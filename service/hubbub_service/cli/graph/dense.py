"""Lists every small set of nodes whose density reaches a threshold, after a stream of weight changes."""

import argparse
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from hubbub.graphs import DenseChanges, DenseSubgraph, DynDens
from hubbub.graphs.dyndens.density import DENSITIES
from hubbub.graphs.dyndens.named import MAX_DECIMALS, MIN_DECIMALS, NegativeWeightError
from hubbub_schemas.errors import InputError
from hubbub_service.cli.graph.encoding import add_encoding_argument
from hubbub_service.cli.terminal import note, print_json, print_table, printable
from hubbub_workers.files import EdgeRow, read_edges

TABLE_ROWS = 20
# A float holds this many digits exactly.
_DIGITS = 15
_HARMLESS_ROUNDING = 1e-6


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("updates", metavar="UPDATES", help="lines of `u v [change of weight]`, or - for standard input")
    add("--threshold", type=float, required=True, metavar="T", help="density at which a set is listed")
    add("--max-size", type=int, default=4, metavar="N", help="most nodes in a set (default: 4)")
    add(
        "--density",
        choices=DENSITIES,
        default="avg_weight",
        help="total weight over n(n-1)/2, over (n-1)*sqrt(n), or over n (default: avg_weight)",
    )
    add("--top", type=int, metavar="K", help=f"list only the densest K (default: {TABLE_ROWS}; --json: all)")
    add("--changes", action="store_true", help="list instead the sets that each update brings or ends")
    add("--clamp", action="store_true", help="stop at zero a weight that would fall below it")
    add("--json", action="store_true", help="print one JSON object; with --changes, one for each update")
    add_encoding_argument(parser)

    add = parser.add_argument_group("Memory and speed").add_argument
    add("--max-subgraphs", type=int, default=1_000_000, metavar="N", help="most sets kept (default: 1000000)")
    add("--delta-it", type=float, default=0.01, metavar="D", help="as a share of its range (default: 0.01)")
    for rule in ("iteration-bound", "max-explore", "degree-prioritize"):
        add(f"--{rule}", action=argparse.BooleanOptionalAction, default=True, help="a pruning rule")


def run(arguments: argparse.Namespace) -> None:
    if arguments.top is not None and arguments.top < 1:
        raise InputError(f"--top is 1 or more, not {arguments.top}.")
    _create(arguments, decimals=0)  # so that a bad setting is refused before a long read
    rows = list(read_edges(arguments.updates, signed=True, encoding=arguments.encoding))
    if not rows:
        raise InputError(f"{arguments.updates} holds no updates. Write one a line: u v, or u v change.")
    decimals = _decimals(rows)
    dense = _create(arguments, decimals)
    _warn_of_rounding(rows, decimals, arguments.threshold)
    with _naming_the_line(arguments.updates, rows) as updates:
        if arguments.changes:
            for row, update in zip(rows, updates, strict=True):
                _print_changes(row.line, dense.update(*update), arguments.json)
            return
        subgraphs = dense.update_many(updates).appeared
    if arguments.json:
        print_json({"subgraphs": [subgraph._asdict() for subgraph in subgraphs[: arguments.top]]})
    elif subgraphs:
        _print_summary(subgraphs, arguments.top or TABLE_ROWS)
    else:
        _explain_nothing(dense, rows)


def _create(arguments: argparse.Namespace, decimals: int) -> DynDens[str]:
    return DynDens(
        arguments.threshold,
        arguments.max_size,
        arguments.density,
        delta_it=arguments.delta_it,
        max_subgraphs=arguments.max_subgraphs,
        below_zero="clamp" if arguments.clamp else "error",
        decimals=decimals,
        iteration_bound=arguments.iteration_bound,
        max_explore=arguments.max_explore,
        degree_prioritize=arguments.degree_prioritize,
    )


def _decimals(rows: Sequence[EdgeRow]) -> int:
    """As many as the heaviest edge leaves room for."""
    rises: defaultdict[tuple[str, str], float] = defaultdict(float)
    for u, v, delta, _ in rows:
        if u != v:
            rises[min(u, v), max(u, v)] += max(delta, 0)
    heaviest = max(rises.values(), default=0) or 1
    if heaviest > (most := 10.0 ** (_DIGITS - MIN_DECIMALS)):
        raise InputError(
            f"An edge gains {heaviest:g} in all, and the most is {most:g}. Scale the weights down."
        )
    return min(MAX_DECIMALS, _DIGITS - math.ceil(math.log10(heaviest)))


def _warn_of_rounding(rows: Sequence[EdgeRow], decimals: int, threshold: float) -> None:
    unit = 10.0**-decimals
    if unit > threshold * _HARMLESS_ROUNDING and any(
        round(row.weight, decimals) != row.weight for row in rows
    ):
        note(
            f"Weights are rounded to multiples of {unit:g}, so sets near the threshold may be misjudged. "
            "Bring the heaviest and the lightest weights closer to 1."
        )


@contextmanager
def _naming_the_line(path: str, rows: Sequence[EdgeRow]) -> Iterator[Iterator[tuple[str, str, float]]]:
    """Hands out the updates, and blames the latest for a weight below zero."""
    line = 0

    def updates() -> Iterator[tuple[str, str, float]]:
        nonlocal line
        for row in rows:
            line = row.line
            yield row.u, row.v, row.weight

    try:
        yield updates()
    except NegativeWeightError as error:
        raise InputError(f"{path}, line {line}: {error.cause}. Add --clamp to stop it at zero.") from None


def _print_changes(line: int, changes: DenseChanges[str], as_json: bool) -> None:
    if not as_json:
        for nodes in changes.vanished:
            print(f"line {line}: - {printable(', '.join(nodes))}")
        for subgraph in changes.appeared:
            print(f"line {line}: + {printable(', '.join(subgraph.nodes))}  ({subgraph.density:g})")
    elif changes.appeared or changes.vanished:
        appeared = [subgraph._asdict() for subgraph in changes.appeared]
        print_json({"line": line, "appeared": appeared, "vanished": changes.vanished})


def _print_summary(subgraphs: Sequence[DenseSubgraph[str]], top: int) -> None:
    print_table(
        ["density", "size", "padding", "connected", "nodes"],
        [(s.density, len(s.nodes), s.padding, s.connected, ", ".join(s.nodes)) for s in subgraphs[:top]],
    )
    sizes = Counter(len(subgraph.nodes) for subgraph in subgraphs)
    summary = "Dense sets: " + ", ".join(f"{sizes[size]:,} of size {size}" for size in sorted(sizes)) + "."
    if len(subgraphs) > top:
        summary += f" These are the densest {top:,} of {len(subgraphs):,}; --top or --json gives more."
    note(summary)


def _explain_nothing(dense: DynDens[str], rows: Sequence[EdgeRow]) -> None:
    best = max((dense.density_of((u, v)) for u, v, _, _ in rows if u != v), default=0)
    remedy = f"Lower --threshold: the densest pair has {best:g}." if best else "No edge is left."
    note(f"No set reaches a density of {dense.threshold:g}. {remedy}")
