"""Finds the k nodes with the most weight among them, and proves that no others have more."""

import argparse

from hubbub.graphs import heaviest_subgraphs
from hubbub.graphs.checks import whole_number
from hubbub_service.cli.graph.search import add_search_arguments, run_search
from hubbub_service.cli.output.terminal import note, print_json, print_table
from hubbub_workers.files import read_graph


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("graph", metavar="GRAPH", help="an edge list, `u v [weight]`; - is standard input")
    parser.add_argument("-k", type=int, required=True, help="how many nodes a subgraph has")
    parser.add_argument(
        "--top", type=int, default=1, metavar="T", help="how many disjoint subgraphs to find (default: 1)"
    )
    parser.add_argument(
        "--approximation",
        type=float,
        default=1.0,
        metavar="A",
        help="settle for 1/A of the optimum, which is faster (default: 1, exact)",
    )
    parser.add_argument(
        "--method",
        choices=["exact", "core"],
        default="exact",
        help="branch and bound, or the quick weighted core heuristic (default: exact)",
    )
    parser.add_argument(
        "--max-megabytes",
        type=int,
        default=1024,
        metavar="MB",
        help="leave branches unexplored rather than hold more than this in them (default: 1024)",
    )
    add_search_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    whole_number("--max-megabytes", arguments.max_megabytes, 0)
    graph = read_graph(arguments.graph, encoding=arguments.encoding)
    subgraphs = run_search(
        arguments,
        lambda stop: heaviest_subgraphs(
            graph,
            arguments.k,
            top=arguments.top,
            approximation=arguments.approximation,
            method=arguments.method,
            max_bytes=arguments.max_megabytes << 20,
            stop=stop,
        ),
    )
    if arguments.k > len(graph.nodes):
        note(f"The graph has fewer than {arguments.k:,} nodes, so this is all of it.")
    elif len(subgraphs) < arguments.top:
        note(f"After {len(subgraphs):,} of {arguments.top:,} subgraphs, too few nodes or no edges are left.")
    if arguments.json:
        print_json({"subgraphs": subgraphs})
        return
    print_table(
        ["#", "weight", "upper bound", "optimal", "nodes"],
        [
            (rank, found.weight, found.upper_bound, found.optimal, ", ".join(map(str, found.nodes)))
            for rank, found in enumerate(subgraphs, 1)
        ],
    )
