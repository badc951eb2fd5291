"""Promise 4, the automatic mode, and that a restart changes neither."""

import json
import random
from itertools import combinations

import pytest

from hubbub.graphs.dyndens.tracker import STEP, TooManySubgraphsError, Tracker
from hubbub_schemas.errors import NewerFormatError
from tests.support.dense_sets import brute_force, clique, columns, random_batch


def fits(tracker, threshold):
    fresh = Tracker(threshold, max_sets=tracker.max_sets)
    fresh.restore(None, *tracker.core.edges())
    return fresh.threshold == threshold


def varied_clique(nodes, seed=0):
    rng = random.Random(seed)
    us, vs, _ = clique(nodes, 0)
    return us, vs, [rng.randint(200, 900) for _ in us]


def test_overload_takes_the_lowest_step_that_fits_and_returns_afterwards():
    tracker = Tracker(0.3, max_sets=500)
    tracker.set_weights([100], [101], [310])
    _, vanished = tracker.set_weights(*varied_clique(range(25)))
    assert (tracker.reason, tracker.requested) == ("overload", 0.3)
    assert vanished == [((100, 101), True)]
    assert 0 < tracker.core.indexed_count <= 500
    assert not fits(tracker, round(tracker.threshold / STEP, 4))

    appeared, _ = tracker.set_weights(*clique(range(25), 0))
    assert (tracker.threshold, tracker.reason) == (0.3, "recovered")
    assert appeared == [((100, 101), True)]


def test_a_flood_of_large_cliques_costs_work_in_proportion_to_the_cap():
    tracker = Tracker(0.3, max_sets=5_000)
    for start in range(0, 600, 200):
        tracker.set_weights(*varied_clique(range(start, start + 200), seed=start))
    assert tracker.threshold > 0.8
    assert tracker.core.work < 20_000 * tracker.max_sets  # the cliques hold 190 million sets of four


def test_a_threshold_near_zero_is_held_at_a_step_that_fits():
    tracker = Tracker(0.9, max_sets=500)
    tracker.set_weights(*varied_clique(range(25)))
    before = tracker.core.output_count
    appeared, _ = tracker.set_threshold(1e-300)
    assert tracker.reason == "overload"
    assert len(appeared) == tracker.core.output_count - before > 0
    assert not fits(tracker, round(tracker.threshold / STEP, 4))


def test_review_returns_at_once_where_updates_would_wait():
    tracker = Tracker(0.3, max_sets=1)
    tracker.set_weights(*columns([(0, leaf, 1) for leaf in range(1, 100)]))
    tracker.set_weights([100, 102], [101, 103], [400, 500])
    tracker.set_weights([102], [103], [0])
    assert tracker.threshold > 0.4
    assert tracker.review() == ([((100, 101), True)], [])
    assert tracker.threshold == 0.3


def test_a_strict_tracker_keeps_its_threshold_when_a_lower_one_would_not_fit():
    tracker = Tracker(0.8, max_sets=500, strict=True)
    tracker.set_weights(*varied_clique(range(25)))
    before = tracker.core.sets(), tracker.dump()
    with pytest.raises(TooManySubgraphsError, match="More than 500 sets"):
        tracker.set_threshold(0.3)
    assert (tracker.core.sets(), tracker.dump()) == before
    assert tracker.review() == ([], [])


def test_auto_keeps_the_count_between_its_bounds_as_weights_grow_and_fade():
    rng = random.Random(0)
    tracker = Tracker(0.3, scale=10**6)
    tracker.set_weights(*varied_clique(range(12)))
    tracker.set_auto(20, 40)
    thresholds = []
    for heaviest in [10**3, 10**5, 10**7, 10**4]:
        for u, v in rng.sample(list(combinations(range(12), 2)), 66):
            tracker.set_weights([u], [v], [rng.randint(heaviest // 2, heaviest)])
            assert 20 <= tracker.core.output_count <= 40
        thresholds.append(tracker.threshold)
    assert thresholds[0] < thresholds[3] < thresholds[1] < thresholds[2]


def test_auto_stays_under_its_maximum_when_all_sets_tie():
    tracker = Tracker(0.3)
    tracker.set_auto(5, 10)
    assert tracker.threshold == 0.3
    assert tracker.set_weights(*clique(range(8), 500)) == ([], [])
    assert tracker.threshold > 0.5


def test_auto_shows_all_of_a_graph_too_small_for_its_minimum():
    tracker = Tracker(0.9)
    tracker.set_weights([0], [1], [500])
    assert tracker.set_auto(5, 10) == ([((0, 1), True)], [])
    assert 0.4 < tracker.threshold <= 0.5


def random_call(rng, weights):
    roll = rng.random()
    if roll < 0.04:
        return "set_threshold", [rng.choice([1e-6, 0.2, 0.5])]
    if roll < 0.06:
        return "set_auto", rng.choice([(3, 8), (10, 11), (50, 90)])
    if roll < 0.12:
        return "review", []
    return "set_weights", random_batch(rng, weights, 8, 1000, 0.4)


@pytest.mark.parametrize("seed", range(5))
def test_changes_stay_exact_under_the_policy_and_are_the_same_after_restarts(seed):
    rng = random.Random(seed)
    steady, restarted = Tracker(0.2, max_sets=25), Tracker(0.2, max_sets=25)
    weights, shown, reasons = {}, set(), set()
    for _ in range(200):
        method, arguments = random_call(rng, weights)
        appeared, vanished = getattr(steady, method)(*arguments)
        assert getattr(restarted, method)(*arguments) == (appeared, vanished)
        assert restarted.dump() == steady.dump()
        assert shown.issuperset(vanished)
        assert shown.isdisjoint(appeared)
        shown = shown.difference(vanished).union(appeared)
        assert sorted(shown) == [found[:2] for found in brute_force(weights, steady.threshold, 4, scale=1000)]
        assert steady.core.indexed_count <= 25
        assert not steady.auto or len(shown) <= steady.auto[1]
        reasons.add(steady.reason)

        state, edges = json.loads(json.dumps(restarted.dump())), restarted.core.edges()
        restarted = Tracker(0.2, max_sets=25)
        restarted.restore(state, *edges)
    assert "overload" in reasons


def test_a_smaller_cap_after_a_restart_raises_the_threshold():
    roomy, tight = Tracker(0.3), Tracker(0.3, max_sets=100)
    roomy.set_weights(*varied_clique(range(15)))
    tight.restore(roomy.dump(), *roomy.core.edges())
    assert tight.reason == "overload"
    assert tight.core.edge_count == roomy.core.edge_count


def test_state_of_a_later_release_is_refused():
    with pytest.raises(NewerFormatError):
        Tracker(0.3).restore({"version": 2}, [], [], [])
