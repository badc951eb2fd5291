"""Finds k dense subgraphs that may share nodes, trading their density against their overlap."""

import argparse
from dataclasses import asdict
from typing import Any

from hubbub.graphs import OverlappingSubgraphs, ProfilePoint, overlap_profile, overlapping_subgraphs
from hubbub_service.cli.graph.node_lists import NODES_SHOWN, node_list
from hubbub_service.cli.graph.search import add_search_arguments, run_search
from hubbub_service.cli.output.terminal import note, print_json, print_table
from hubbub_workers.files import read_graph


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("graph", metavar="GRAPH", help="an edge list, `u v [weight]`; - is standard input")
    parser.add_argument("-k", type=int, required=True, help="how many subgraphs to find")
    price = parser.add_mutually_exclusive_group()
    price.add_argument(
        "--beta",
        type=float,
        metavar="B",
        help="the price of overlap, as a multiple of the top density (default: 1)",
    )
    price.add_argument(
        "--lambda", type=float, dest="lambda_", metavar="L", help="the price of overlap itself"
    )
    price.add_argument(
        "--profile",
        type=float,
        nargs="*",
        metavar="B",
        help="print density against overlap for these betas, to help choose one (default: 0.01 to 2)",
    )
    parser.add_argument("--max-size", type=int, metavar="N", help="the most nodes that a subgraph may have")
    parser.add_argument("--connected", action="store_true", help="each subgraph is one piece")
    parser.add_argument(
        "--no-improve",
        dest="improve",
        action="store_false",
        help="the paper's DOS alone, without local search",
    )
    add_search_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    graph, k = read_graph(arguments.graph, encoding=arguments.encoding), arguments.k
    options = {name: getattr(arguments, name) for name in ("max_size", "connected", "improve")}
    if not graph.weights.any():
        note("No edge between two nodes weighs more than zero, so no subgraph is dense.")
    if arguments.profile is not None:
        if arguments.profile:
            options["betas"] = arguments.profile
        points = run_search(arguments, lambda stop: overlap_profile(graph, k, stop=stop, **options))
        _print_profile(points, arguments.json)
        return
    options |= {"beta": arguments.beta, "lambda_": arguments.lambda_}
    result = run_search(arguments, lambda stop: overlapping_subgraphs(graph, k, stop=stop, **options))
    if 0 < len(result.subgraphs) < k:
        note(f"The graph ran out of different subgraphs after {len(result.subgraphs):,} of {k:,}.")
    _print_result(result, arguments.json)


def _print_result(result: OverlappingSubgraphs, as_json: bool) -> None:
    if as_json:
        print_json(_fields(result))
        return
    if not result.subgraphs:
        return
    print_table(
        ["#", "density", "size", "nodes"],
        [
            (rank, subgraph.density, len(subgraph.nodes), node_list(subgraph.nodes))
            for rank, subgraph in enumerate(result.subgraphs, 1)
        ],
    )
    print(
        f"reward {result.reward:,.6g} at lambda {result.lambda_:,.6g}; "
        f"coverage {result.coverage:.1%}, overlap {result.overlap:.1%}"
    )
    if any(len(subgraph.nodes) > NODES_SHOWN for subgraph in result.subgraphs):
        note("--max-size keeps subgraphs small enough to read, and --connected in one piece.")


def _print_profile(points: list[ProfilePoint], as_json: bool) -> None:
    if as_json:
        print_json({"profile": [_fields(point) for point in points]})
    elif points:
        print_table(
            ["beta", "lambda", "mean density", "mean size", "overlap %", "coverage %"],
            [
                (
                    p.beta,
                    p.lambda_,
                    p.mean_density,
                    p.mean_size,
                    round(100 * p.overlap, 1),
                    round(100 * p.coverage, 1),
                )
                for p in points
            ],
        )


def _fields(result: OverlappingSubgraphs | ProfilePoint) -> dict[str, Any]:
    """`lambda` is a keyword in Python, but not in JSON."""
    return {name.removesuffix("_"): value for name, value in asdict(result).items()}
