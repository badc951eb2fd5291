"""Finds the tree whose nodes' prizes most exceed its edges' costs, or the heaviest signed subgraph."""

import argparse

from hubbub.graphs import SignedSubgraph, SteinerTree, heaviest_signed_subgraph, steiner_tree
from hubbub_service.cli.graph.connected import add_proof_arguments, node_values
from hubbub_service.cli.graph.search import add_search_arguments, run_search
from hubbub_service.cli.output.terminal import print_json, print_table
from hubbub_workers.files import read_graph
from hubbub_workers.files.tables import read_table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("graph", metavar="GRAPH", help="an edge list, `u v [cost]`; - is standard input")
    problem = parser.add_mutually_exclusive_group(required=True)
    problem.add_argument(
        "--prizes", metavar="CSV", help="a table with the header node,prize; a node left out has no prize"
    )
    problem.add_argument(
        "--signed",
        action="store_true",
        help="take the third column as a weight of either sign, and find the heaviest connected set of edges",
    )
    add_proof_arguments(parser)
    add_search_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    graph = read_graph(arguments.graph, signed=arguments.signed, encoding=arguments.encoding)
    options = {"k": arguments.k, "epsilon": arguments.epsilon, "seed": arguments.seed}
    result: SteinerTree | SignedSubgraph
    if arguments.signed:
        result = run_search(arguments, lambda stop: heaviest_signed_subgraph(graph, **options, stop=stop))
        total = {"weight": result.weight}
    else:
        prizes = node_values(
            read_table(arguments.prizes, encoding=arguments.encoding), arguments.prizes, ["prize"], graph
        )["prize"]
        result = run_search(arguments, lambda stop: steiner_tree(graph, prizes, **options, stop=stop))
        total = {"net worth": result.net_worth}
    if arguments.json:
        print_json(result)
        return
    print_table(
        [*total, "nodes", "edges", "guarantee"],
        [(*total.values(), len(result.nodes), len(result.edges), result.guarantee)],
    )
    if result.edges:
        print_table(["from", "to"], result.edges)
    else:
        print_table(["node"], [result.nodes])
