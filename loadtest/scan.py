"""Scans real benchmarks, road-like graphs of up to a million nodes, and a graph with hubs."""

import argparse
import json
import math
import sys
import time
from collections import defaultdict
from collections.abc import Collection, Hashable
from statistics import mean
from typing import Any

import numpy as np

from hubbub.graphs import Graph, Region, scan_graph
from hubbub.graphs.graph import Adjacency
from hubbub_service.cli.output.terminal import print_table
from hubbub_workers.files import read_graph
from hubbub_workers.files.tables import read_table
from loadtest.data import SHARED, absence_of

FOLDER = SHARED / "graphs" / "scan"
TARGET_SECONDS = 10
# The expected scores are rounded to three places.
ROUNDING = 0.0005
PAPER_F1 = {0: 0.952, 2: 0.957, 4: 0.963, 6: 0.953, 8: 0.923}
PLANTED, FOUND_F1 = 200, 0.9


def timed(graph: Graph, **options: Any) -> tuple[tuple[Region, ...], float]:
    started = time.process_time()
    return scan_graph(graph, **options).regions, time.process_time() - started


def f1(found: Collection[Hashable], truth: Collection[Hashable]) -> float:
    return 2 * len({*found} & {*truth}) / (len(found) + len(truth))


def column(name: str, heading: str) -> dict[str, float]:
    return {row.text("node"): row.number(heading) for row in read_table(FOLDER / f"{name}.csv.gz")}


def real() -> list[str]:
    if not FOLDER.is_dir():
        print(f"Skipped the real graphs. {absence_of(FOLDER)}")
        return []
    rows, misses, by_noise = [], [], defaultdict(list)
    for name, known in json.loads((FOLDER / "expected.json").read_text()).items():
        graph = read_graph(FOLDER / f"{name.split('_')[0]}.tsv.gz")
        truth = [str(node) for node in known["truth"]]
        if "peer_score" in known:
            target = known["peer_score"]
            (region,), seconds = timed(graph, p=column(name, "p"), alpha=0.15)
            figures = f1(region.nodes, truth), known["peer_f1"], region.score, target
            by_noise[int(name.split("noise")[1])].append(figures)
        else:
            target = known["truth_poisson_score"]
            (region,), seconds = timed(
                graph, counts=column(name, "count"), baselines=column(name, "baseline")
            )
        accuracy = round(f1(region.nodes, truth), 3)
        rows.append(
            (name, region.score, target, len(region.nodes), accuracy, round(seconds, 1), region.guarantee)
        )
        if region.score < target - ROUNDING or seconds > TARGET_SECONDS:
            misses.append(name)
    print_table(["instance", "score", "target", "size", "F1", "CPU s", "guarantee"], rows)
    print_table(
        ["noise %", "paper's F1", "F1", "pcst_fast's F1", "score", "pcst_fast's score"],
        [
            (noise, PAPER_F1.get(noise, ""), *(round(mean(each), 3) for each in zip(*figures, strict=True)))
            for noise, figures in sorted(by_noise.items())
        ],
        "BWSN, means over three hours",
    )
    return misses


def roads(size: int, random: np.random.Generator) -> Graph:
    """A square grid that keeps three edges in four, for the mean degree of a road network."""
    side = math.isqrt(size)
    grid = np.arange(side * side).reshape(side, side)
    sources = np.concatenate([grid[:, :-1].ravel(), grid[:-1].ravel()])
    targets = np.concatenate([grid[:, 1:].ravel(), grid[1:].ravel()])
    kept = random.random(len(sources)) < 0.75
    return Graph.of_indices(range(side * side), sources[kept], targets[kept], np.ones(kept.sum()))


def patch(graph: Graph, size: int, random: np.random.Generator) -> list[int]:
    """The nodes nearest a random one."""
    starts, neighbours, _ = Adjacency.of(graph)
    nodes: list[int] = []
    while len(nodes) < size:
        nodes = [int(random.integers(len(graph.nodes)))]
        for node in nodes:
            if len(nodes) < size:
                nodes += [
                    other
                    for other in neighbours[starts[node] : starts[node + 1]].tolist()
                    if other not in nodes
                ]
    return nodes[:size]


def scaling() -> list[str]:
    """Uniform p-values need a limit on size, since noise chains into a giant set that scores more."""
    rows, misses = [], []
    for size in (10_000, 100_000, 300_000, 1_000_000):
        random = np.random.default_rng(size)
        graph = roads(size, random)
        count, planted = len(graph.nodes), patch(graph, PLANTED, random)
        alarms, uniform = np.where(random.random(count) < 0.01, 0.1, 1.0), random.random(count)
        alarms[planted], uniform[planted] = 0.1, random.uniform(0, 0.01, PLANTED)
        row: list[object] = [count, len(graph.sources)]
        for p, options in ((alarms, {"alpha": 0.15}), (uniform, {"max_size": 250})):
            (region,), seconds = timed(graph, p=dict(enumerate(p.tolist())), **options)
            row += [round(f1(region.nodes, planted), 3), round(seconds, 1), round(seconds / count * 1e6)]
            if f1(region.nodes, planted) < FOUND_F1:
                misses.append(f"{count:,} nodes with {options}")
        rows.append(row)
    cases = ("1% false alarms", "uniform p, at most 250 nodes")
    figures = [heading for case in cases for heading in (f"{case}: F1", "CPU s", "µs a node")]
    print_table(["nodes", "edges", *figures], rows, f"A planted patch of {PLANTED} nodes, by Berk-Jones")
    return misses


def hubs() -> list[str]:
    """The size and shape of a busy entity graph, with ten bursts of eight entities each."""
    random = np.random.default_rng(0)
    count, burst_size = 10_000, 8
    fame = np.arange(1, count + 1) ** -0.75
    bursts = random.choice(count, (10, burst_size), replace=False)
    ends = random.choice(count, (2, 26_000), p=fame / fame.sum())
    sources, targets = np.append(ends[0], bursts[:, 1:]), np.append(ends[1], bursts[:, :-1])
    graph = Graph.of_indices(range(count), sources, targets, np.ones(len(sources)))
    baselines = 1000 * fame * random.lognormal(0, 0.5, count)
    counts = random.poisson(baselines * random.lognormal(0, 0.2, count)).astype(float)
    counts[bursts] += 20 * np.sqrt(baselines[bursts])
    values = {"counts": dict(enumerate(counts.tolist())), "baselines": dict(enumerate(baselines.tolist()))}
    regions, seconds = timed(graph, **values, max_size=12, top=10)
    covered = np.isin(bursts, [node for region in regions for node in region.nodes]).mean()
    print(f"With hubs, the top 10 regions of up to 12 nodes take {seconds:.2f} CPU s.")
    print(f"They hold {covered:.0%} of the bursting nodes.")
    return [] if covered >= FOUND_F1 else ["bursts among hubs"]


def main() -> int:
    parts = {"real": real, "scaling": scaling, "hubs": hubs}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts)
    only = parser.parse_args().only
    misses = [miss for name, part in parts.items() if only in (None, name) for miss in part()]
    print(f"Targets missed: {', '.join(misses) or 'none'}")
    return bool(misses)


if __name__ == "__main__":
    sys.exit(main())
