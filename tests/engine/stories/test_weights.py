"""The graph, against counts and formulas worked out directly from the posts."""

import math
import random
from itertools import combinations

import pytest

from hubbub.snapshots.dense import dense_subgraphs
from hubbub.stories.cooccurrence import rules
from hubbub.stories.hosted import HostedDetector
from hubbub_schemas.controls import ThresholdChange
from hubbub_schemas.extraction import Extraction, FoundEntity, as_lines
from hubbub_schemas.settings import DetectionSettings
from tests.support.stories import RECEIVED, post

NAMES, PRIOR, GAP, MEMORY = "abcdefghijkl", 1e-6, 10, 1_200


def random_posts(seed):
    """The last post refreshes every pair."""
    chance = random.Random(seed)
    groups = [NAMES[:4], NAMES[3:8], NAMES]
    return [set(chance.sample(chance.choice(groups), 3)) for _ in range(300)] + [set(NAMES)]


def graph_of(posts, measure):
    detector = HostedDetector(DetectionSettings(measure=measure, memory=MEMORY))
    for n, names in enumerate(posts):
        found = Extraction(as_lines(FoundEntity(name, name, "word", PRIOR) for name in sorted(names)), n + 1)
        detector.add_posts([(post(str(n), n * GAP, ""), found, RECEIVED)])
    detector.set_threshold(ThresholdChange(value=0.2))
    graph = detector.graph()[0]
    ends = zip(graph.sources, graph.targets, strict=True)
    pairs = [frozenset((graph.names[a], graph.names[b])) for a, b in ends]
    return graph, dict(zip(pairs, graph.weights, strict=True))


def count(posts, names, life):
    """The clock follows the median of five posts, so it trails by two, and starts with the fifth."""
    last = len(posts) - 1
    return sum(math.exp(-GAP * (last - max(n, 4)) / life) for n, held in enumerate(posts) if names <= held)


def expected_weight(posts, a, b, measure):
    sets = (set(), {a}, {b}, {a, b})
    total, with_a, with_b, both = fast = [count(posts, names, MEMORY) for names in sets]
    slow = [count(posts, names, MEMORY * rules.SLOW_LIVES) for names in sets]
    earlier = [old - new for old, new in zip(slow, fast, strict=True)]
    if both < rules.MIN_COUNT:
        return 0
    if measure == "count":
        return both / (both + 12)
    if measure == "burst":
        known, prior = earlier[0] + rules.PRIOR_POSTS, rules.PRIOR_POSTS * rules.WORDS_PER_POST * PRIOR
        by_chance = min(with_a * (earlier[2] + prior), with_b * (earlier[1] + prior)) / known
        expected = max(by_chance, rules.HISTORY_SHARE * total * earlier[3] / known)
        excess = both - expected if both > rules.MIN_LIFT * expected else 0
        return math.sqrt(excess / math.sqrt(with_a * with_b)) * excess / (excess + rules.HALF_WEIGHT_COUNT)
    total += 1
    observed = [both, with_a - both, with_b - both, total - with_a - with_b + both]
    chance = [x * y / total for x in (with_a, total - with_a) for y in (with_b, total - with_b)]
    cells = list(zip(observed, chance, strict=True))
    if both <= chance[0]:
        return 0
    if measure == "llr":
        return min(with_a, with_b) >= 5 and 2 * sum(o * math.log(o / e) for o, e in cells if o > 0) >= 6.635
    chi_squared = sum((o - e) ** 2 / e for o, e in cells)
    return math.sqrt(chi_squared / total) if chi_squared >= 3.841 else 0


@pytest.mark.parametrize("measure", ["burst", "correlation", "llr", "count"])
@pytest.mark.parametrize("seed", range(3))
def test_weights_follow_their_formulas(measure, seed):
    posts = random_posts(seed)
    _, weights = graph_of(posts, measure)
    assert weights
    for a, b in combinations(NAMES, 2):
        expected = float(expected_weight(posts, a, b, measure))
        assert weights.get(frozenset((a, b)), 0) == pytest.approx(expected, abs=rules.MIN_CHANGE + 0.002)


@pytest.mark.parametrize("seed", range(3))
def test_the_subgraphs_are_those_that_brute_force_finds(seed):
    graph, weights = graph_of(random_posts(seed), "burst")

    def is_reported(names):
        pairs = [frozenset(pair) for pair in combinations(names, 2)]
        linked = {name for pair in pairs if pair in weights for name in pair}
        thousandths = sum(round(1_000 * weights.get(pair, 0)) for pair in pairs)
        return len(linked) == len(names) and thousandths >= 200 * len(pairs)

    expected = {
        frozenset(names) for size in (2, 3, 4) for names in combinations(NAMES, size) if is_reported(names)
    }
    assert expected
    assert {frozenset(subgraph.entities) for subgraph in dense_subgraphs(graph)} == expected


def test_in_a_large_stream_a_count_is_weighed_against_the_stream():
    detector = HostedDetector(DetectionSettings(measure="count"))
    pair = as_lines(FoundEntity(name, name, "word", PRIOR) for name in "ab")
    found = [Extraction(pair * (n >= 47_976), n + 1) for n in range(48_000)]
    detector.add_posts((post(str(n), 0, ""), each, RECEIVED) for n, each in enumerate(found))
    # The pair is in 24 posts, which is one in 2,000.
    assert list(detector.graph()[0].weights) == [pytest.approx(0.5, abs=rules.MIN_CHANGE + 0.002)]


def test_under_llr_only_cliques_are_dense_unless_a_threshold_is_given():
    assert DetectionSettings(measure="llr").threshold == 1
    assert DetectionSettings(measure="llr", threshold=0.3).threshold == 0.3
