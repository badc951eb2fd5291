"""Times the heaviest k-subgraph against k on real graphs, and checks the known optima."""

import argparse
import json
import sys
import time

from hubbub.graphs import Graph, HeavySubgraph, heaviest_subgraphs
from hubbub_service.cli.output.terminal import print_table
from hubbub_service.deadline import deadline
from hubbub_workers.files import read_graph
from loadtest.data import SHARED, absence_of

FOLDER = SHARED / "graphs" / "heaviest"
SIZES = (5, 10, 15, 20, 25, 30)
TARGET_SECONDS = 2


def timed(graph: Graph, k: int, options: argparse.Namespace) -> tuple[HeavySubgraph, float]:
    with deadline(options.seconds) as stop:
        started = time.process_time()
        (found,) = heaviest_subgraphs(graph, k, approximation=options.approximation, stop=stop)
        return found, time.process_time() - started


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=10, help="the deadline of each search")
    parser.add_argument("--approximation", type=float, default=1)
    options = parser.parse_args()
    if not FOLDER.is_dir():
        print(f"Skipped the real graphs. {absence_of(FOLDER)}")
        return 0
    rows, misses = [], []
    for name, cases in json.loads((FOLDER / "expected.json").read_text()).items():
        graph = read_graph(FOLDER / f"{name}.tsv.gz")
        cells, core_ratios = [], []
        for k in SIZES:
            found, seconds = timed(graph, k, options)
            gap = "" if found.optimal else f" (x{found.upper_bound / found.weight:.2f})"
            cells.append(f"{seconds:.3f}{gap}")
            core_ratios.append(heaviest_subgraphs(graph, k, method="core")[0].weight / found.weight)
            if options.approximation == 1 and (case := cases.get(str(k))):
                proven = found.optimal and abs(found.weight - case["optimum"]) < 1e-5
                if not proven or seconds > TARGET_SECONDS:
                    misses.append(f"{name} at k={k}")
        rows.append((name, len(graph.nodes), len(graph.weights), *cells, f"{min(core_ratios):.2f}"))
    columns = ["graph", "nodes", "edges", *(f"k={k}" for k in SIZES), "core, at worst"]
    print_table(columns, rows, "CPU seconds after loading (and upper bound / weight, if not proven)")
    if options.approximation == 1:
        print(f"Known optima not proven within {TARGET_SECONDS} s: {', '.join(misses) or 'none'}")
    return bool(misses)


if __name__ == "__main__":
    sys.exit(main())
