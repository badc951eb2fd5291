"""Times DynDens alone: updates against recomputing, each pruning rule, threshold changes and overload."""

import argparse
import gc
import math
import random
import time
from collections.abc import Callable
from functools import partial
from itertools import combinations
from typing import NamedTuple

from hubbub.graphs.dyndens.tracker import Pruning, Tracker
from hubbub_service.cli.output.terminal import note, print_table
from loadtest.data import FIREHOSE, absence_of
from loadtest.edge_streams import Batch, Workload, workloads

TURNS = 50
VARIANTS = {
    "all rules": Pruning(),
    "no MaxExplore": Pruning(max_explore=False),
    "no DegreePrioritize": Pruning(degree_prioritize=False),
    "neither": Pruning(max_explore=False, degree_prioritize=False),
    "no iteration bound": Pruning(iteration_bound=False),
}
# As shares of a workload's threshold: the paper's smallest and largest moves, in both directions.
MOVES = ((0.8, 0.825), (0.8, 1.0), (1.0, 0.975), (1.0, 0.8))


class Move(NamedTuple):
    workload: str
    threshold: str
    sets_kept: str
    milliseconds: float
    times_as_fast: float


def seconds(action: Callable[[], object]) -> float:
    started = time.process_time()
    action()
    return time.process_time() - started


def play(batches: list[Batch], tracker: Tracker) -> None:
    for batch in batches:
        tracker.set_weights(*batch)


def time_updates(workload: Workload) -> tuple[list[object], Tracker]:
    """A row of the table, and a tracker as the stream leaves it."""
    trackers = [workload.tracker(pruning=pruning) for pruning in VARIANTS.values()]
    spent = [0.0] * len(trackers)
    # The variants take turns, in changing order, so that a busy moment of the machine slows them alike.
    rng, length = random.Random(0), len(workload.batches) // TURNS + 1
    for start in range(0, len(workload.batches), length):
        batches = workload.batches[start : start + length]
        for variant in rng.sample(range(len(trackers)), len(trackers)):
            spent[variant] += seconds(partial(play, batches, trackers[variant]))
    updates, tracker = sum(len(batch[0]) for batch in workload.batches), trackers[0]
    rates = [int(round(updates / each, -3)) for each in spent]
    fresh = workload.tracker()
    rebuild = seconds(partial(fresh.restore, None, *tracker.core.edges()))
    expected = fresh.core.sets()
    if any(each.core.sets() != expected for each in trackers):
        raise SystemExit(f"{workload.name}: the variants and the rebuild do not give the same sets.")
    recomputing = round(updates / len(workload.batches) / rebuild, 1)
    return [workload.name, updates, tracker.core.indexed_count, *rates, recomputing], tracker


def time_move(workload: Workload, final: Tracker, start: float, end: float) -> Move:
    """The best of three runs. Each ends when the index is right, before any set is handed to Python."""
    start, end = start * workload.threshold, end * workload.threshold
    edges, tracker = final.core.edges(), workload.tracker(start)
    tracker.restore(None, *edges)
    before, after = tracker.measure.bounds(start), tracker.measure.bounds(end)
    change = rebuild = math.inf
    for _ in range(3):
        change = min(change, seconds(partial(tracker.core.set_bounds, after)))
        tracker.core.set_bounds(before)
        tracker.core.forget_changes()
        # As in the paper, a rebuild takes each edge as an update.
        fresh = workload.tracker(end, Pruning(rescan=False)).core
        rebuild = min(rebuild, seconds(partial(fresh.set_weights, *edges)))
    sets = f"{tracker.core.indexed_count:,} to {fresh.indexed_count:,}"
    return Move(
        workload.name, f"{start:g} to {end:g}", sets, round(1000 * change, 2), round(rebuild / change, 1)
    )


def time_overload() -> list[list[object]]:
    rng, tracker = random.Random(0), Tracker(0.3)

    def flood(first: int, size: int, heaviest: int) -> None:
        us, vs = zip(*combinations(range(first, first + size), 2), strict=True)
        tracker.set_weights(us, vs, [rng.randint(heaviest // 2, heaviest) for _ in us])

    events: dict[str, Callable[[], object]] = {
        "a clique of 300 nodes arrives": partial(flood, 0, 300, 900),
        "the threshold is set to 1e-9": partial(tracker.set_threshold, 1e-9),
        "the clique leaves": partial(flood, 0, 300, 0),
        "the threshold is set to 0.3": partial(tracker.set_threshold, 0.3),
        "200 cliques of 32 arrive in turn": lambda: [flood(32 * i, 32, 900) for i in range(200)],
    }
    return [
        [name, round(seconds(event), 2), tracker.threshold, tracker.core.indexed_count]
        for name, event in events.items()
    ]


def main() -> None:
    known = workloads(FIREHOSE)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", action="append", choices=list(known), help="a workload; may be repeated")
    parser.add_argument("--share", type=float, default=0.1, help="of the paper's sizes (default: 0.1)")
    options = parser.parse_args()
    if "firehose" not in known:
        note(f"Skipped firehose. {absence_of(FIREHOSE)}")
    gc.disable()  # it would keep walking the recorded updates
    update_rows, moves = [], []
    for name in options.only or known:
        note(f"Running {name}...")
        workload = known[name](options.share)
        row, final = time_updates(workload)
        update_rows.append(row)
        moves += [time_move(workload, final, start, end) for start, end in MOVES]
    print_table(
        ["workload", "updates", "sets kept", *VARIANTS, "recomputing"], update_rows, "Updates per CPU second"
    )
    print_table(
        [name.replace("_", " ") for name in Move._fields], moves, "Threshold changes, against a rebuild"
    )
    if not options.only:
        columns = ["event", "CPU seconds", "threshold", "sets kept"]
        print_table(columns, time_overload(), "Overload, at a cap of 200,000")


if __name__ == "__main__":
    main()
