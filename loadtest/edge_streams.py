"""Streams of edge updates for DynDens: the paper's synthetic ones, and the detector's own on real posts."""

import random
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import combinations, islice
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

from hubbub.graphs.dyndens.density import Measure
from hubbub.graphs.dyndens.tracker import Pruning, Tracker
from hubbub.stories import Detector
from hubbub.text import Extractor
from hubbub_schemas.posts import Post
from hubbub_schemas.settings import DetectionSettings
from hubbub_schemas.sources import FileSettings
from hubbub_workers.files import read_posts

SCALE = 1_000_000
STRATEGIES = ("random", "edge-preferential", "node-preferential", "node-preferential-boolean")

Pair = tuple[int, int]
# First nodes, second nodes and new weights.
Batch = tuple[Sequence[int], Sequence[int], Sequence[int]]


@dataclass(frozen=True)
class Workload:
    name: str
    batches: list[Batch]
    threshold: float
    max_size: int
    delta_it: float = 0.01
    scale: int = SCALE

    def tracker(self, threshold: float | None = None, pruning: Pruning | None = None) -> Tracker:
        return Tracker(
            threshold or self.threshold,
            self.max_size,
            scale=self.scale,
            delta_it=self.delta_it,
            max_sets=10_000_000,
            strict=True,
            pruning=pruning,
        )


def sparse_graph(strategy: str, share: float) -> Workload:
    """Section 6.2. The paper gives no sizes for its bins: here 2 edges a node, or 100 nodes each."""
    rng = random.Random(strategy)
    nodes = max(1000, round(249_000 * share))
    favoured_edges = [_pair(rng, 0, nodes) for _ in range(2 * nodes)]

    def updates() -> Iterator[tuple[Pair, int]]:
        while True:
            if strategy == "random" or rng.random() >= 0.2:
                pair = _pair(rng, 0, nodes)
            elif strategy == "edge-preferential":
                pair = rng.choice(favoured_edges)
            else:
                pair = _pair(rng, 100 * rng.randrange(nodes // 400), 100)
            size = rng.choice([0, SCALE]) if strategy.endswith("boolean") else rng.randint(0, SCALE)
            yield pair, -size if rng.random() < 0.1 else size

    # This delta_it keeps about as many sets as the paper's table 4 does.
    return Workload(strategy, _accumulate(islice(updates(), round(750_000 * share))), 1.0, 4, delta_it=0.11)


def near_cliques(max_size: int, share: float) -> Workload:
    """Section 7.3: most updates fall in groups of ten nodes, and none may make a set too-dense."""
    rng = random.Random(max_size)
    groups, threshold, delta_it = max(1, round(100 * share)), 0.7, 0.4
    dense = Measure("avg_weight", max_size, delta_it, SCALE).bounds(threshold).dense
    subsets = np.arange(1 << 10)
    holding = {(u, v): np.flatnonzero(subsets >> u & subsets >> v & 1) for u, v in combinations(range(10), 2)}
    too_dense = [dense[size + 1] if size < max_size else 2**62 for size in map(int.bit_count, range(1 << 10))]
    room = np.tile(too_dense, (groups, 1))
    weights: defaultdict[Pair, int] = defaultdict(int)

    def updates() -> Iterator[tuple[Pair, int]]:
        for _ in range(2_500 * groups):
            delta = rng.randint(1, SCALE // 10) * (-1 if rng.random() < 0.3 else 1)
            if rng.random() >= 0.9:
                yield _pair(rng, 10 * groups, 1000 * groups), delta
                continue
            group, (u, v) = rng.randrange(groups), _pair(rng, 0, 10)
            pair = 10 * group + u, 10 * group + v
            delta = max(delta, -weights[pair])
            if delta < room[group, holding[u, v]].min():
                room[group, holding[u, v]] -= delta
                weights[pair] += delta
                yield pair, delta

    return Workload(f"near-cliques, size {max_size}", _accumulate(updates()), threshold, max_size, delta_it)


def detector_updates(path: Path) -> Workload:
    """What a detector with default settings hands to DynDens, batch by batch."""
    settings, extractor = DetectionSettings(), Extractor()
    posts = [item for item in read_posts([path], FileSettings()) if isinstance(item, Post)]
    batches: list[Batch] = []
    scales: set[int] = set()
    set_weights: Callable[..., Any] = Tracker.set_weights

    def record(tracker: Tracker, *batch: Any) -> Any:
        batches.append(batch)
        scales.add(int(tracker.measure.scale))
        return set_weights(tracker, *batch)

    detector = Detector(settings)
    with patch.object(Tracker, "set_weights", record):
        for start in range(0, len(posts), 2000):
            chunk = posts[start : start + 2000]
            detector.add_posts(zip(chunk, extractor.extract(chunk), [float("inf")] * len(chunk), strict=True))
            detector.take_events()
    name = path.name.partition(".")[0]
    return Workload(name, batches, settings.threshold, settings.max_size, scale=scales.pop())


def workloads(firehose: Path) -> dict[str, Callable[[float], Workload]]:
    """Each takes the share of the paper's size to generate. The real stream is always whole."""
    found: dict[str, Callable[[float], Workload]] = {name: partial(sparse_graph, name) for name in STRATEGIES}
    found["near-cliques"] = partial(near_cliques, 9)
    if firehose.exists():
        found["firehose"] = lambda _: detector_updates(firehose)
    return found


def _pair(rng: random.Random, first: int, count: int) -> Pair:
    u, v = sorted(rng.sample(range(first, first + count), 2))
    return u, v


def _accumulate(updates: Iterable[tuple[Pair, int]]) -> list[Batch]:
    """One batch for each update. Weights stop at zero."""
    weights: defaultdict[Pair, int] = defaultdict(int)
    batches: list[Batch] = []
    for (u, v), delta in updates:
        weights[u, v] = max(0, weights[u, v] + delta)
        batches.append(((u,), (v,), (weights[u, v],)))
    return batches
