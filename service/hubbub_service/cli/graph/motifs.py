"""Ranks the graphs of a database by how unusual their motifs are.

DATABASE is a table with a row for each edge, and the columns graph, source, target, source_label,
target_label and, optionally, multiplicity.
"""

import argparse
from collections import defaultdict
from collections.abc import Sequence

from hubbub.graphs import Motif, MotifAnomalies, RankedGraph, motif_anomalies
from hubbub.graphs.checks import whole_number
from hubbub.graphs.motifs.anomalies import DEFAULT_BUDGET, DEFAULT_MAX_NODES
from hubbub.graphs.motifs.database import LabelledGraph
from hubbub_schemas.errors import InputError
from hubbub_service.cli.graph.search import add_search_arguments, run_search
from hubbub_service.cli.output.terminal import note, print_json, print_table
from hubbub_workers.files.tables import read_table

_EDGE_COLUMNS = ("source", "target", "source_label", "target_label")
# The column of multiplicities may have any of these names.
_COUNT_COLUMNS = ("multiplicity", "count", "weight")
_TABLE_ROWS = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("database", metavar="DATABASE", help="CSV or TSV with a header; gzip is fine")
    parser.add_argument(
        "--top", type=int, metavar="T", help=f"graphs to show (default: {_TABLE_ROWS}, or all with --json)"
    )
    parser.add_argument(
        "--by",
        choices=("score", "bits"),
        default="score",
        help="rank by the rarity of a graph's motifs, or by its encoded length (default: score)",
    )
    parser.add_argument(
        "--max-nodes",
        type=int,
        default=DEFAULT_MAX_NODES,
        metavar="N",
        help="size of the largest motif; 2 means single edges only (default: %(default)s)",
    )
    parser.add_argument(
        "--budget",
        type=int,
        default=DEFAULT_BUDGET,
        metavar="B",
        help="most occurrences listed in one graph (default: %(default)s)",
    )
    parser.add_argument(
        "--min-support",
        type=int,
        metavar="G",
        help="graphs that must use a motif for it to enter the table (default: 1 in 1,000, at least 2)",
    )
    parser.add_argument("--weighted", action="store_true", help="prefer occurrences that cover many edges")
    parser.add_argument("--seed", type=int, default=0, help="seeds the sampling past the budget (default: 0)")
    add_search_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    if arguments.top is not None:
        whole_number("--top", arguments.top, 1)
    database = read_database(arguments.database, arguments.encoding)
    options = {name: getattr(arguments, name) for name in ("max_nodes", "budget", "min_support", "weighted")}
    result = run_search(
        arguments, lambda stop: motif_anomalies(database, **options, seed=arguments.seed, stop=stop)
    )
    graphs = sorted(result.graphs, key=lambda graph: -getattr(graph, arguments.by))
    if len(graphs) == 1:
        note(f"A graph is unusual only beside others, and {arguments.database} holds just one.")
    if arguments.json:
        print_json(_as_json(graphs[: arguments.top], result))
    else:
        _print_ranking(graphs[: arguments.top or _TABLE_ROWS], result)


def read_database(path: str, encoding: str | None = None) -> dict[str, LabelledGraph]:
    table = read_table(path, encoding=encoding)
    table.require("graph", *_EDGE_COLUMNS)
    counts = next((column for column in _COUNT_COLUMNS if column in table.columns), None)
    graphs: dict[str, LabelledGraph] = defaultdict(LabelledGraph)
    for row in table:
        graph = graphs[row.text("graph")]
        source, target, source_label, target_label = map(row.text, _EDGE_COLUMNS)
        multiplicity = row.number(counts) if counts else 1
        try:
            graph.add_edge(source, target, source_label, target_label, multiplicity)
        except InputError as error:
            raise InputError(f"{path}, line {row.line}: {error}") from None
    if not graphs:
        raise InputError(f"{path} holds no edges. Give a row for each, under the header.")
    return dict(graphs)


def _print_ranking(graphs: Sequence[RankedGraph], result: MotifAnomalies) -> None:
    rows = [(graph.graph, round(graph.score, 2), round(graph.bits), _rarest(graph)) for graph in graphs]
    title = f"The {len(graphs):,} most unusual of {len(result.graphs):,} graphs"
    print_table(("graph", "score", "bits", "rarest motif"), rows, title)
    print(
        f"A table of {len(result.motifs):,} motifs encodes the database in {result.total_bits:,.0f} bits; "
        f"single edges alone take {result.edges_only_bits:,.0f}."
    )


def _rarest(graph: RankedGraph) -> str:
    if not graph.rare_motifs:
        return "none is rare"
    rare = graph.rare_motifs[0]
    return f"{rare.motif}  ({'only here' if rare.graphs == 1 else f'in {rare.graphs:,} graphs'})"


def _as_json(graphs: Sequence[RankedGraph], result: MotifAnomalies) -> dict[str, object]:
    return {
        "graphs": [
            {
                "graph": graph.graph,
                "score": graph.score,
                "bits": graph.bits,
                "rare_motifs": [
                    _described(rare.motif, graphs=rare.graphs, nodes=rare.nodes) for rare in graph.rare_motifs
                ],
            }
            for graph in graphs
        ],
        "motifs": [_described(row.motif, usage=row.usage, code_bits=row.code_bits) for row in result.motifs],
        "total_bits": result.total_bits,
        "edges_only_bits": result.edges_only_bits,
        "complete": result.complete,
    }


def _described(motif: Motif, **facts: object) -> dict[str, object]:
    return {"description": str(motif), "motif": motif, **facts}
