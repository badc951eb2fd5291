"""Solves Johnson, Minkoff and Phillips' Steiner instances, against their optima and pcst_fast's results."""

import argparse
import json
import sys
import time
from collections import defaultdict
from statistics import mean
from typing import NamedTuple

from hubbub.graphs import steiner_tree
from hubbub_service.cli.output.terminal import print_table
from hubbub_workers.files import read_graph
from hubbub_workers.files.tables import read_table
from loadtest.data import SHARED, absence_of

FOLDER = SHARED / "graphs" / "steiner"
TARGET_MEAN_GAP = 0.5


class Outcome(NamedTuple):
    """A gap is by how many percent the cost (edges paid plus prizes missed) exceeds the optimum's."""

    gap: float
    peer_gap: float
    seconds: float


def solve(name: str, known: dict[str, float], seed: int) -> Outcome:
    graph = read_graph(FOLDER / f"{name}.tsv.gz")
    prizes = {row.text("node"): row.number("prize") for row in read_table(FOLDER / f"{name}.prizes.csv")}
    started = time.process_time()
    tree = steiner_tree(graph, prizes, seed=seed)
    seconds = time.process_time() - started
    optimum = known["optimum_net_worth"]
    percent = (known["total_prize"] - optimum) / 100
    return Outcome(
        (optimum - tree.net_worth) / percent, (optimum - known["peer_net_worth"]) / percent, seconds
    )


def summary(family: str, outcomes: list[Outcome]) -> tuple[object, ...]:
    gaps, peer_gaps, seconds = zip(*outcomes, strict=True)
    figures = round(mean(gaps), 3), round(max(gaps), 3), round(mean(peer_gaps), 3), round(max(seconds), 1)
    return family, len(gaps), gaps.count(0), *figures


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    seed = parser.parse_args().seed
    if not FOLDER.is_dir():
        print(f"Skipped the real graphs. {absence_of(FOLDER)}")
        return 0
    expected = json.loads((FOLDER / "expected.json").read_text())
    outcomes = {name: solve(name, known, seed) for name, known in expected.items()}
    families = defaultdict(list)
    for name, outcome in sorted(outcomes.items()):
        families[name.split(".")[0]].append(outcome)
    print_table(
        [
            "family",
            "instances",
            "optimal",
            "mean gap %",
            "worst gap %",
            "pcst_fast's mean gap %",
            "most CPU s",
        ],
        [summary(*family) for family in [*families.items(), ("all", list(outcomes.values()))]],
    )
    worse = [name for name, outcome in outcomes.items() if outcome.gap > outcome.peer_gap]
    print(f"Worse than pcst_fast: {', '.join(worse) or 'none'}")
    return bool(worse) or mean(outcome.gap for outcome in outcomes.values()) > TARGET_MEAN_GAP


if __name__ == "__main__":
    sys.exit(main())
