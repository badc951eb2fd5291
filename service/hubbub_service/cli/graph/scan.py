"""Finds the connected set of nodes whose values depart most from expectation."""

import argparse

from hubbub.graphs import Region, ScanResult, scan_graph
from hubbub.graphs.scan.inputs import default_statistic
from hubbub.graphs.scan.statistics import SCAN_STATISTICS
from hubbub_schemas.errors import InputError
from hubbub_service.cli.graph.connected import add_proof_arguments, node_values
from hubbub_service.cli.graph.node_lists import NODES_SHOWN, node_list
from hubbub_service.cli.graph.search import add_search_arguments, run_search
from hubbub_service.cli.output.terminal import note, print_json, print_table
from hubbub_workers.files import read_graph
from hubbub_workers.files.tables import read_table

_NO_REGION = {"nodes": [], "score": 0.0, "alpha": None, "p_value": None, "guarantee": None}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("graph", metavar="GRAPH", help="an edge list, `u v`; - is standard input")
    parser.add_argument(
        "--values",
        required=True,
        metavar="CSV",
        help="a row for every node, under the header node,p or node,count,baseline",
    )
    parser.add_argument(
        "--statistic",
        choices=SCAN_STATISTICS,
        metavar="NAME",
        help=f"{', '.join(SCAN_STATISTICS)} (default: berk-jones for p-values, poisson for counts)",
    )
    level = parser.add_mutually_exclusive_group()
    level.add_argument("--alpha", type=float, metavar="A", help="a node is significant if p <= A")
    level.add_argument(
        "--alpha-max", type=float, metavar="A", help="use the best such level up to A (default: 0.15)"
    )
    parser.add_argument(
        "--max-size", type=int, metavar="N", help="the most nodes in a region, up to 2000 (default: no limit)"
    )
    parser.add_argument(
        "--top", type=int, default=1, metavar="T", help="how many disjoint regions to find (default: 1)"
    )
    parser.add_argument(
        "--randomisations",
        type=int,
        default=0,
        metavar="R",
        help="give p-values, from R scans of data with no anomaly; 99 is usual (default: 0)",
    )
    add_proof_arguments(parser)
    parser.add_argument(
        "--beta",
        type=float,
        default=1.0,
        metavar="B",
        help="under 1, make supernodes larger and approximate (default: 1, exact)",
    )
    add_search_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    graph = read_graph(arguments.graph, signed=True, encoding=arguments.encoding)
    table = read_table(arguments.values, encoding=arguments.encoding)
    if not {"p", "count"} & {*table.columns}:
        raise InputError(f"{arguments.values} needs the header node,p or node,count,baseline.")
    name = arguments.statistic or default_statistic(table.columns)
    statistic = SCAN_STATISTICS[name]
    columns = [
        *statistic.columns,
        *(column for column in statistic.optional_columns if column in table.columns),
    ]
    values = node_values(table, arguments.values, columns, graph)
    result = run_search(
        arguments,
        lambda stop: scan_graph(
            graph,
            p=values.get("p"),
            counts=values.get("count"),
            baselines=values.get("baseline"),
            sigmas=values.get("sigma"),
            statistic=name,
            alpha=arguments.alpha,
            alpha_max=arguments.alpha_max,
            max_size=arguments.max_size,
            top=arguments.top,
            k=arguments.k,
            epsilon=arguments.epsilon,
            beta=arguments.beta,
            randomisations=arguments.randomisations,
            seed=arguments.seed,
            stop=stop,
        ),
    )
    if arguments.json:
        print_json((vars(result.regions[0]) if result.regions else _NO_REGION) | vars(result))
    elif result.regions:
        _print_regions(result)
    _advise(result, arguments, len(graph.nodes))


def _print_regions(result: ScanResult) -> None:
    rows = [_cells(rank, region) for rank, region in enumerate(result.regions, 1)]
    columns = [column for column, value in rows[0].items() if value is not None]
    print_table(
        columns, [[row[column] for column in columns] for row in rows], f"Statistic: {result.statistic}"
    )


def _cells(rank: int, region: Region) -> dict[str, object]:
    return {
        "#": rank,
        "score": region.score,
        "alpha": region.alpha,
        "p-value": region.p_value,
        "size": len(region.nodes),
        "nodes": node_list(region.nodes),
        "guarantee": region.guarantee,
    }


def _advise(result: ScanResult, arguments: argparse.Namespace, graph_size: int) -> None:
    if not result.regions:
        note("No set of nodes is above expectation.")
    elif len(result.regions) < arguments.top and result.complete:
        note(
            f"After {len(result.regions):,} of {arguments.top:,} regions, nothing is left above expectation."
        )
    size = len(result.regions[0].nodes) if result.regions else 0
    if arguments.max_size is None and size > max(NODES_SHOWN, graph_size / 5):
        note(
            f"The region holds {size:,} of {graph_size:,} nodes. Noise alone can chain into a set this "
            "large: try --max-size, or test it with --randomisations 99."
        )
