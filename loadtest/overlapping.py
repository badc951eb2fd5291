"""Compares overlapping subgraphs with a third-party DOS on real graphs, and with planted communities."""

import json
import sys
import time
from itertools import product

from hubbub.graphs import overlapping_subgraphs
from hubbub_service.cli.output.terminal import print_table
from hubbub_workers.files import read_graph
from loadtest.data import SHARED, absence_of
from loadtest.planted_communities import MODELS, Network, mean_agreement

FOLDER = SHARED / "graphs" / "overlapping"


def compare_rewards() -> bool:
    """Whether every listed reward is reached."""
    rows, reached = [], True
    for name, expected in json.loads((FOLDER / "expected.json").read_text()).items():
        graph = read_graph(FOLDER / f"{name}.tsv.gz")
        for case in expected["peer"]:
            k, lambda_, listed = case["k"], case["lambda"], case["reward"]
            plain = overlapping_subgraphs(graph, k, lambda_=lambda_, improve=False)
            started = time.process_time()
            result = overlapping_subgraphs(graph, k, lambda_=lambda_)
            seconds = round(time.process_time() - started, 2)
            density = sum(subgraph.density for subgraph in result.subgraphs) / k
            rewards = listed, plain.reward, result.reward
            rows.append((name, k, float(case["beta"]), *rewards, case["mean_density"], density, seconds))
            reached &= result.reward >= listed
    columns = ["listed reward", "DOS alone", "reward", "listed density", "density", "CPU seconds"]
    print_table(["graph", "k", "beta", *columns], rows, "Real graphs, at the listed lambda")
    return reached


def recover_planted() -> None:
    rows = []
    for model, overlap, noisy, beta in product(MODELS, (False, True), (False, True), (2.0, 1.0, 0.5)):
        network = Network(model, overlap, noisy)
        plain, improved = (mean_agreement(network, beta, improve) for improve in (False, True))
        rows.append((*network, beta, *(" ".join(f"{x:.2f}" for x in scores) for scores in (plain, improved))))
    title = "Planted subgraphs: NMI, F1[t/d], F1[d/t] and Omega, over ten networks"
    print_table(["model", "overlap", "noise", "beta", "DOS alone", "with local search"], rows, title)


def main() -> int:
    recover_planted()
    if not FOLDER.is_dir():
        print(f"Skipped the real graphs. {absence_of(FOLDER)}")
        return 0
    return 0 if compare_rewards() else 1


if __name__ == "__main__":
    sys.exit(main())
