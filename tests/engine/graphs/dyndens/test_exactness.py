"""Promise 1: after every change the output-dense sets are those that brute force finds."""

import random
from collections import Counter
from itertools import combinations, product

import numpy as np
import pytest

from hubbub.graphs.dyndens.density import DENSITIES
from hubbub.graphs.dyndens.tracker import Pruning, TooManySubgraphsError, Tracker
from tests.support.dense_sets import brute_force, clique, columns, random_batch

SWITCHES = [Pruning(*switches) for switches in product([True, False], repeat=4)]


def listed(sets):
    return {(nodes, connected) for nodes, connected, _ in sets}


def check_one_stream(density, seed):
    """Runs every combination of switches on one stream, and counts the hard cases that it held."""
    rng = random.Random(f"{density} {seed}")
    nodes, max_size = rng.randint(5, 8), rng.randint(2, 7)
    threshold = rng.choice([3, 4.5, 10]) * (max_size / 2 if density == "avg_degree" else 1)
    heaviest, removals = rng.choice([6, 12, 30, 90]), rng.choice([0.05, 0.3, 0.7])
    delta_it = rng.choice([0.001, 0.1, 0.4, 0.95])
    trackers = [
        Tracker(threshold, max_size, density, scale=1, delta_it=delta_it, pruning=pruning)
        for pruning in SWITCHES
    ]
    weights, before, seen = {}, set(), Counter()
    for _ in range(60):
        if rng.random() < 0.1:
            threshold = round(threshold * rng.choice([0.6, 0.9, 1.1, 1.6]), 2)
            changes = [tracker.set_threshold(threshold) for tracker in trackers]
        else:
            batch = random_batch(rng, weights, nodes, heaviest, removals)
            changes = [tracker.set_weights(*batch) for tracker in trackers]
        expected = brute_force(weights, threshold, max_size, density)
        after = listed(expected)
        rebuilt = Tracker(threshold, max_size, density, scale=1, delta_it=delta_it)
        rebuilt.restore(None, *trackers[0].core.edges())
        for tracker, change in zip(trackers, changes, strict=True):
            assert tracker.core.sets() == expected
            assert change == (sorted(after - before), sorted(before - after))
            assert tracker.core.output_count == len(expected)
            assert tracker.core.indexed_count == rebuilt.core.indexed_count
        assert rebuilt.core.sets_with(0) == [found for found in expected if 0 in found[0]]
        seen["sets"] += len(after - before)
        seen["disconnected"] += sum(not connected for _, connected in after - before)
        before = after
    return seen


@pytest.mark.parametrize("density", DENSITIES)
def test_matches_brute_force_after_every_update_and_threshold_change(density):
    seen = sum((check_one_stream(density, seed) for seed in range(24)), Counter())
    assert seen["sets"] > 1000
    assert seen["disconnected"] > 20


@pytest.mark.parametrize("seed", range(3))
def test_sets_around_hubs_match_brute_force(seed):
    """Long inverted lists are read by a shortcut that small graphs never reach."""
    rng, weights = random.Random(seed), {(0, 1): 400, (0, 2): 250, (1, 2): 330}
    tracker = Tracker(100, 4, scale=1, delta_it=0.3)
    tracker.set_weights(*columns([(*pair, weight) for pair, weight in weights.items()]))
    for _ in range(600):
        u = rng.randrange(3 if rng.random() < 0.7 else 35)
        v = rng.randrange(u + 1, 36)
        weights[u, v] = rng.randint(200, 450) if v < 3 else rng.randint(1, rng.choice([10, 10, 280]))
        tracker.set_weights([u], [v], [weights[u, v]])
    assert tracker.core.sets() == brute_force(weights, 100, 4)
    tracker.set_threshold(85)
    assert tracker.core.sets() == brute_force(weights, 85, 4)


def test_a_hubs_unread_weak_edges_still_count():
    """The hub's long adjacency list is sorted, and then read only as far as its edges are heavy."""
    rng = random.Random(0)
    spokes = {leaf: rng.randint(180, 199) if leaf % 2 else rng.randint(1, 25) for leaf in range(1, 201)}
    rim = {leaf: rng.randint(85, 98) for leaf in range(1, 201, 2)}
    tracker = Tracker(200, 3, scale=1)
    tracker.set_weights(*columns([(0, leaf, weight) for leaf, weight in spokes.items()]))
    tracker.set_weights(*columns([(leaf, leaf + 1, weight) for leaf, weight in rim.items()]))
    tracker.set_threshold(100)
    triangles = {(0, leaf, leaf + 1) for leaf in rim if spokes[leaf] + spokes[leaf + 1] + rim[leaf] >= 300}
    paths = {(0, *ends) for ends in combinations(rim, 2)}
    assert any(spokes[last] < 15 for _, _, last in triangles)
    assert {nodes for nodes, _, _ in tracker.core.sets() if len(nodes) == 3} == triangles | paths


@pytest.mark.parametrize("removed", [0, 5, 38])
def test_lowering_finds_the_triangle_of_a_node_that_lost_other_neighbours(removed):
    """A pair is passed over if the sketches of its nodes' neighbours share no bit."""
    tracker = Tracker(10, 3, scale=1)
    light = [(0, leaf, 1) for leaf in range(3, 41)]
    tracker.set_weights(*columns([(0, 1, 12), (0, 2, 7), (1, 2, 8), *light]))
    tracker.set_weights([0] * removed, list(range(3, 3 + removed)), [0] * removed)
    assert tracker.set_threshold(9) == ([((0, 1, 2), True)], [])


def test_a_rescan_finishes_a_costly_batch_with_the_same_changes_for_less_work():
    rng = random.Random(2)
    us, vs, _ = clique(range(40), 0)
    batches = [[rng.choice([0, 2, 9, 11, 14]) for _ in us] for _ in range(3)]
    stepwise, rescanning = (Tracker(10, 4, scale=1, pruning=Pruning(rescan=on)) for on in (False, True))
    for weights in batches:
        assert rescanning.set_weights(us, vs, weights) == stepwise.set_weights(us, vs, weights)
    assert rescanning.core.sets() == stepwise.core.sets()
    assert rescanning.core.work < stepwise.core.work


@pytest.mark.parametrize("switch", ["iteration_bound", "max_explore", "degree_prioritize"])
def test_each_pruning_rule_saves_work(switch):
    def work(**switches):
        rng = random.Random(3)
        off = dict.fromkeys(["iteration_bound", "max_explore", "degree_prioritize"], False)
        tracker = Tracker(70, 6, scale=1, delta_it=0.4, pruning=Pruning(**off | switches))
        for _ in range(500):
            u, v = rng.sample(range(10), 2)
            tracker.set_weights([u], [v], [rng.randint(30, 90)])
        return tracker.core.work

    assert work(**{switch: True}) < work()


def test_supersets_of_a_too_dense_edge_stay_implicit():
    tracker = Tracker(1, 4, scale=1, max_sets=1)
    tracker.set_weights([0], [100_000], [6])
    assert tracker.threshold == 1
    assert tracker.core.sets() == [((0, 100_000), True, 6)]


@pytest.mark.parametrize("seed", range(20))
def test_a_change_is_refused_whole_exactly_when_its_result_would_pass_the_cap(seed):
    rng = random.Random(seed)
    capped, weights, refusals = Tracker(5, 5, scale=1, max_sets=15, strict=True), {}, 0
    for _ in range(80):
        trial = dict(weights)
        batch = random_batch(rng, trial, 8, 20, 0.3)
        free = Tracker(5, 5, scale=1)
        free.set_weights(*columns([(*pair, weight) for pair, weight in trial.items()]))
        if free.core.indexed_count > 15:
            refusals += 1
            with pytest.raises(TooManySubgraphsError):
                capped.set_weights(*batch)
            assert capped.core.take_changes() == ([], [])
        else:
            capped.set_weights(*batch)
            weights = trial
        assert capped.core.sets() == brute_force(weights, 5, 5)
    assert refusals


@pytest.mark.parametrize(
    "batch",
    [
        ([0, 1], [1, 1], [5, 5]),
        ([0, -1], [1, 2], [5, 5]),
        ([0, 1], [1, 2**31], [5, 5]),
        ([0, 1], [1, 2], [5, -1]),
        ([0, 1], [1, 2], [5, 2**62]),
        ([0, 1], [1, 2], [5]),
    ],
)
def test_a_bad_batch_changes_nothing(batch):
    tracker = Tracker(1, scale=1)
    with pytest.raises(ValueError, match=r"edge|weight"):
        tracker.set_weights(*map(np.array, batch))
    assert tracker.core.edge_count == 0
