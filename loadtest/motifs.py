"""Measures how well motifs find injected anomalies and planted rings, and lists Enron's most unusual days."""

import json
import sys
import time
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from itertools import groupby, pairwise, product
from random import Random

from hubbub.graphs import MotifAnomalies, motif_anomalies
from hubbub.graphs.motifs.database import LabelledGraph
from hubbub.snapshots.spread_ranking import rank_spread
from hubbub_service.cli.graph.motifs import read_database
from hubbub_service.cli.output.terminal import print_table
from loadtest.data import SHARED, absence_of
from tests.support.spread import RING_ACTIONS, RING_SHAPES, ordinary_stories, ordinary_story, ring

FOLDER = SHARED / "graphs" / "motifs"
COLUMNS = ("database", "graphs", "score AP", "rarest edge AP", "bits AP", "edges only AP")
Graphs = dict[str, LabelledGraph]


def average_precision(scores: Mapping[Hashable, float], anomalies: set[str]) -> float:
    """As scikit-learn's: graphs with equal scores are retrieved together."""
    ranked = sorted(((round(score, 9), name in anomalies) for name, score in scores.items()), reverse=True)
    seen = found = area = 0
    for _, tied in groupby(ranked, key=lambda entry: entry[0]):
        hits = [hit for _, hit in tied]
        seen, found = seen + len(hits), found + sum(hits)
        area += sum(hits) * found / seen
    return area / len(anomalies)


def precision_of(result: MotifAnomalies, field: str, anomalies: set[str]) -> float:
    return average_precision({graph.graph: getattr(graph, field) for graph in result.graphs}, anomalies)


def label_pairs(graph: LabelledGraph) -> Iterable[tuple[tuple[str, str], int]]:
    return (((graph.labels[u], graph.labels[v]), count) for (u, v), count in graph.multiplicities.items())


def precisions(graphs: Graphs, result: MotifAnomalies, anomalies: set[str]) -> list[float]:
    """Of `score` and its baseline, then of `bits` and its baseline."""
    counts: Counter[tuple[str, str]] = Counter()
    for graph in graphs.values():
        for pair, count in label_pairs(graph):
            counts[pair] += count
    rarest = {name: -min(counts[pair] for pair, _ in label_pairs(graph)) for name, graph in graphs.items()}
    figures = (
        precision_of(result, "score", anomalies),
        average_precision(rarest, anomalies),
        precision_of(result, "bits", anomalies),
        precision_of(motif_anomalies(graphs, max_nodes=2), "bits", anomalies),
    )
    return [round(figure, 3) for figure in figures]


def inject(graphs: Graphs, kind: str, random: Random) -> set[str]:
    """Alters a tenth of the labels or edges in 3% of the graphs, as the paper's section 6.1 does."""
    labels = sorted({label for graph in graphs.values() for label in graph.labels.values()})
    holders = Counter(pair for graph in graphs.values() for pair in dict(label_pairs(graph)))
    rare = sorted(holders.values())[len(holders) // 4]
    altered = random.sample(list(graphs), len(graphs) * 3 // 100)
    for graph in map(graphs.get, altered):
        if kind == "label":
            for node in random.sample(list(graph.labels), max(1, len(graph.labels) // 10)):
                graph.labels[node] = random.choice([label for label in labels if label != graph.labels[node]])
            continue
        for u, v in random.sample(list(graph.multiplicities), max(1, len(graph.multiplicities) // 10)):
            count, path = graph.multiplicities.pop((u, v)), []
            while not any(holders[a, b] <= rare for (_, a), (_, b) in pairwise(path)):
                detour = [((u, v, step), random.choice(labels)) for step in range(random.randint(1, 2))]
                path = [(u, graph.labels[u]), *detour, (v, graph.labels[v])]
            for (source, source_label), (target, target_label) in pairwise(path):
                graph.add_edge(source, target, source_label, target_label, count)
    return set(altered)


def listed_anomalies(expected: dict) -> bool:
    """Whether every target is reached."""
    rows, reached = [], True
    for name, listed in expected.items():
        started = time.process_time()
        graphs = read_database(str(FOLDER / f"{name}.csv.gz"))
        result = motif_anomalies(graphs)
        seconds = round(time.process_time() - started, 1)
        figures = precisions(graphs, result, set(listed["anomalies"]))
        saved = f"{1 - result.total_bits / result.edges_only_bits:.1%}"
        rows.append((name, len(graphs), *figures, saved, seconds))
        reached &= figures[0] >= listed["rarest_edge_ap"] and figures[2] >= 0.9 * listed["edges_only_ap"]
    print_table([*COLUMNS, "bits saved", "CPU seconds"], rows, "The listed anomalies")
    return reached


def fresh_anomalies(expected: dict) -> None:
    rows = []
    for name, kind in product(("accounting_path", "messages_path", "enron_daily"), ("path", "label")):
        graphs = read_database(str(FOLDER / f"{name}.csv.gz"))
        for listed in expected.get(name, {}).get("anomalies", ()):
            del graphs[listed]
        anomalies = inject(graphs, kind, Random(0))
        figures = precisions(graphs, motif_anomalies(graphs), anomalies)
        rows.append((f"{name.partition('_')[0]}, {kind}", len(graphs), *figures))
    print_table(COLUMNS, rows, "Anomalies injected afresh into the clean graphs")


def enron_days() -> None:
    days = motif_anomalies(read_database(str(FOLDER / "enron_daily.csv.gz"))).graphs
    longest = sorted(days, key=lambda day: -day.bits)
    rows = [
        (rare.graph, round(rare.score, 1), str(rare.rare_motifs[0].motif), long.graph, round(long.bits))
        for rare, long in zip(days[:5], longest, strict=False)
    ]
    print_table(("by score", "score", "rarest motif", "by bits", "bits"), rows, "Enron's most unusual days")


def planted_rings() -> None:
    random, rows = Random(0), []
    cases = list(product(RING_SHAPES, RING_ACTIONS, (3, 5, 12)))
    for others in (6, 20, 100):
        firsts = 0
        for shape, action, size in cases:
            stories = ordinary_stories(random, others)
            crowd = ordinary_story(random, "planted", random.randint(0, 80))
            firsts += (
                rank_spread(stories | {"planted": crowd + ring(shape, size, action)}).stories[0].story
                == "planted"
            )
        rows.append((others, len(cases), firsts))
    print_table(("ordinary stories", "rings", "ranked first"), rows, "Planted rings of accounts")
    stories = {f"s{number}": ordinary_story(random, f"s{number}", 100) for number in range(300)}
    started = time.process_time()
    rank_spread(stories)
    print(f"300 stories of 100 posts take {time.process_time() - started:.1f} CPU seconds.\n")


def main() -> int:
    planted_rings()
    if not FOLDER.is_dir():
        print(f"Skipped the real graphs. {absence_of(FOLDER)}")
        return 0
    expected = json.loads((FOLDER / "expected.json").read_text())
    reached = listed_anomalies(expected)
    fresh_anomalies(expected)
    enron_days()
    return 0 if reached else 1


if __name__ == "__main__":
    sys.exit(main())
