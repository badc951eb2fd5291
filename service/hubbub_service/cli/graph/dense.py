"""Lists every small set of nodes whose density reaches a threshold, after a stream of weight changes."""

import argparse
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from hubbub.graphs import DenseChanges, DenseSubgraph, DynDens, TooManySubgraphsError
from hubbub.graphs.checks import whole_number
from hubbub.graphs.dyndens.density import DENSITIES
from hubbub.graphs.dyndens.named import NegativeWeightError
from hubbub_schemas.errors import InputError
from hubbub_service.cli.graph.encoding import add_encoding_argument
from hubbub_service.cli.graph.weight_scale import decimals_for, peak_density, warn_of_rounding
from hubbub_service.cli.output.terminal import note, print_json, print_table, printable
from hubbub_workers.files import EdgeRow, read_edges

_TABLE_ROWS = 20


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
    listing = parser.add_mutually_exclusive_group().add_argument
    listing("--top", type=int, metavar="K", help=f"list the densest K (default: {_TABLE_ROWS}; --json: all)")
    listing("--changes", action="store_true", help="list instead the sets that each update brings or ends")
    add("--clamp", action="store_true", help="stop at zero a weight that would fall below it")
    add("--json", action="store_true", help="print one JSON object; with --changes, one for each update")
    add_encoding_argument(parser)

    add = parser.add_argument_group("Memory and speed").add_argument
    add("--max-subgraphs", type=int, default=1_000_000, metavar="N", help="most sets kept (default: 1000000)")
    add(
        "--delta-it",
        type=float,
        default=0.01,
        metavar="D",
        help="from 0 to 1; higher keeps more nearly dense sets, and explores less (default: 0.01)",
    )
    for rule in ("iteration-bound", "max-explore", "degree-prioritize"):
        add(
            f"--{rule}",
            action=argparse.BooleanOptionalAction,
            default=True,
            help="a pruning rule of the paper; changes only the speed (default: on)",
        )


def run(arguments: argparse.Namespace) -> None:
    if arguments.top is not None:
        whole_number("--top", arguments.top, 1)
    _create(arguments, decimals=0)  # so that a bad setting is refused before a long read
    rows = list(read_edges(arguments.updates, signed=True, encoding=arguments.encoding))
    decimals = decimals_for(rows)
    dense = _create(arguments, decimals)
    warn_of_rounding(rows, decimals, arguments.threshold)
    try:
        with _naming_the_line(arguments.updates, rows) as updates:
            if arguments.changes:
                changes = (dense.update(*update) for update in updates)
                found = _print_changes(rows, changes, arguments.json)
            else:
                found = _print_subgraphs(dense.update_many(updates).appeared, arguments.top, arguments.json)
    except TooManySubgraphsError:
        raise InputError(
            f"More than {arguments.max_subgraphs:,} sets would be dense at threshold {dense.threshold:g}. "
            f"Raise --threshold (the densest pair reaches {peak_density(rows, arguments.density):g}) or "
            "--max-subgraphs, or lower --max-size."
        ) from None
    if not found and not arguments.json:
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


@contextmanager
def _naming_the_line(path: str, rows: Sequence[EdgeRow]) -> Iterator[Iterator[tuple[str, str, float]]]:
    """Gives the updates. If one takes a weight below zero, the error names its line."""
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


def _print_changes(rows: Sequence[EdgeRow], changes: Iterable[DenseChanges[str]], as_json: bool) -> bool:
    """Whether there were any."""
    found = False
    for row, (appeared, vanished) in zip(rows, changes, strict=True):
        found |= bool(appeared)
        if not as_json:
            for nodes in vanished:
                print(f"line {row.line}: - {printable(', '.join(nodes))}")
            for subgraph in appeared:
                print(f"line {row.line}: + {printable(', '.join(subgraph.nodes))}  ({subgraph.density:g})")
        elif appeared or vanished:
            print_json({"line": row.line, "appeared": appeared, "vanished": vanished})
    return found


def _print_subgraphs(subgraphs: Sequence[DenseSubgraph[str]], top: int | None, as_json: bool) -> bool:
    """Whether there are any."""
    if as_json:
        print_json({"subgraphs": subgraphs[:top]})
    elif subgraphs:
        _print_summary(subgraphs, top or _TABLE_ROWS)
    return bool(subgraphs)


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
