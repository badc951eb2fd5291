"""Each scenario starts a fresh service, loads it, and prints its figures."""

import asyncio
import gc
import itertools
import signal
import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import uvloop

from loadtest.data import FIREHOSE
from loadtest.growth import extent, renewed
from loadtest.service.forms import Form
from loadtest.service.generator import WARM_UP_SECONDS, Generator, Load, Outcome
from loadtest.service.posts import firehose, live_lines
from tests.support.processes import eventually

TARGET_SECONDS = {"post to feed": 0.5, "GET /v1/stories": 0.05}
RATE_STEP = 1_000
# A rate is not held if the archive needs longer than this to catch up afterwards.
MAX_ARCHIVE_SECONDS = 5
HISTORY_BATCH, HISTORY_BACKLOG = 5_000, 100  # posts, and log records


class Step(NamedTuple):
    rate: int
    p99: dict[str, float]


class Plan(NamedTuple):
    start: Callable[..., AbstractContextManager[Form]]
    seconds: float
    rate: int
    rounds: int
    steps: list[Step]
    """Those of `ceiling` are added here."""
    warm_up_seconds: float = WARM_UP_SECONDS


def steady(plan: Plan) -> None:
    """The target load, for long enough to take checkpoints."""
    _measure(plan, Load(plan.rate, plan.seconds))


def alerts(plan: Plan) -> None:
    """The target load with two watches: from a story's listing, and from a probe's posts, to the webhook."""
    _measure(plan, Load(plan.rate, plan.seconds, has_watches=True))


def snapshots(plan: Plan) -> None:
    """Half the rate, without snapshots and then with one a second."""
    for per_second in (0, 1):
        _measure(plan, Load(plan.rate // 2, plan.seconds, snapshots_per_second=per_second))


def crowd(plan: Plan) -> None:
    """A thousand websocket clients, and then the same with 200 that never read."""
    for stalled in (0, 200):
        _measure(plan, Load(plan.rate // 5, plan.seconds, clients=1_000 - stalled, stalled_clients=stalled))


def ceiling(plan: Plan) -> None:
    """Searches from the target load for the highest rate with a feed p99 under 0.5 s, and all archived."""
    held, missed, rate = 0, None, plan.rate
    while missed is None or missed - held > RATE_STEP:
        outcome = _measure(plan, Load(rate, plan.seconds))
        plan.steps.append(
            step := Step(rate, {name: _p(outcome.latencies[name], 99) for name in TARGET_SECONDS})
        )
        is_whole = outcome.statuses.keys() <= {200, 202} and outcome.archived_seconds < MAX_ARCHIVE_SECONDS
        if is_whole and step.p99["post to feed"] < TARGET_SECONDS["post to feed"]:
            held = rate
        else:
            missed = rate
        if missed is None:
            rate += 2 * RATE_STEP
        else:
            rate = held + max(1, (missed - held) // (2 * RATE_STEP)) * RATE_STEP
    print(f"  highest rate held: {held:,} posts a second")


def overload(plan: Plan) -> None:
    """Three times the target load, for half the time."""
    _measure(plan, Load(3 * plan.rate, plan.seconds / 2))


def restart(plan: Plan) -> None:
    """Sends the firehose as history, then times snapshots of its graph and restarts on its state."""
    posts = firehose()
    with plan.start() as form:
        for start in range(0, len(posts), HISTORY_BATCH):
            form.api.send(posts[start : start + HISTORY_BATCH])
        form.api.settled()
        form.api.http.put("/v1/blocklist", json={})
        for route in ("heaviest?k=5&top=10", "overlapping?k=10", "scan?top=10", "motifs"):
            answer = form.api.http.get(f"/v1/snapshots/{route}")
            print(f"  {route}: {answer.elapsed.total_seconds():.2f} s, complete: {answer.json()['complete']}")
        for how in (signal.SIGKILL, signal.SIGTERM):
            form.detector.stop(how)
            started = time.monotonic()
            form.detector.start().ready()
            # A command is applied only by a detector that owns the stream and has caught up.
            while form.api.http.put("/v1/blocklist", json={}).status_code != 200:
                pass
            applied = form.api.get("/v1/status")["posts"]
            print(f"  after {how.name}: ready in {time.monotonic() - started:.1f} s, with {applied:,} posts")


def growth(plan: Plan) -> None:
    """Sends the firehose as history, with new words each round, and watches memory and disk."""
    span, _ = extent(FIREHOSE)
    with plan.start() as form:
        for turn in range(plan.rounds):
            posts = renewed(FIREHOSE, turn, turn * span)
            while batch := list(itertools.islice(posts, HISTORY_BATCH)):
                form.api.send([post.model_dump(mode="json", exclude_defaults=True) for post in batch])
                eventually(lambda: form.api.get("/v1/status")["lag_records"] < HISTORY_BACKLOG)
            sizes = ", ".join(f"{name} {size:,.0f}" for name, size in form.megabytes().items())
            print(f"  {form.api.settled()['posts']:9,} posts; MB: {sizes}", flush=True)


SCENARIOS = {
    scenario.__name__: scenario
    for scenario in (steady, alerts, snapshots, crowd, ceiling, overload, restart, growth)
}


def _measure(plan: Plan, load: Load) -> Outcome:
    lines, load = live_lines(), replace(load, warm_up_seconds=plan.warm_up_seconds)
    # A pause of the generator's own would be counted against the service.
    gc.collect()
    gc.disable()
    with plan.start(alerts=load.has_watches) as form:
        before, started, shares = form.cpu_seconds(), time.monotonic(), {}

        def note_cpu() -> None:
            elapsed = time.monotonic() - started
            shares.update(
                {name: (used - before[name]) / elapsed for name, used in form.cpu_seconds().items()}
            )

        with asyncio.Runner(loop_factory=uvloop.new_event_loop) as runner:
            outcome = runner.run(Generator(form.api.url, lines, load).run(note_cpu))
        used = {name: seconds - before[name] for name, seconds in form.cpu_seconds().items()}
    _print(load, outcome, shares, used)
    if outcome.applied != outcome.accepted:
        raise SystemExit("Posts were accepted and not applied.")
    return outcome


def _print(load: Load, outcome: Outcome, shares: dict[str, float], used: dict[str, float]) -> None:
    print(
        f"  {load.posts_per_second:,} posts/s for {load.seconds:g} s, {load.clients:,} clients and "
        f"{load.stalled_clients} stalled, {load.queries_per_second} queries/s, "
        f"{load.snapshots_per_second:g} snapshots/s"
    )
    for name, values in sorted(outcome.latencies.items()):
        p50, p99 = (_p(values, percentile) * 1e3 for percentile in (50, 99))
        print(f"    {name:18} p50 {p50:7,.0f} ms   p99 {p99:7,.0f} ms   of {len(values):,}")
    print(
        f"    accepted {outcome.accepted:,}, applied {outcome.applied:,}; answers {dict(outcome.statuses)}; "
        f"{outcome.events:,} events; {len(outcome.probes_seen)} of {len(outcome.probes_due)} probes seen\n"
        f"    worst lag {outcome.worst_lag:.1f} s, caught up in {outcome.catch_up_seconds:.1f} s, "
        f"archived in {outcome.archived_seconds:.1f} s\n"
        "    share of a core: " + ", ".join(f"{name} {share:.0%}" for name, share in shares.items()),
    )
    costs = ", ".join(f"{name} {seconds / outcome.accepted * 1e6:.0f}" for name, seconds in used.items())
    print(f"    CPU microseconds a post, until all were archived: {costs}", flush=True)


def _p(values: list[float], percentile: float) -> float:
    return float(np.percentile(values, percentile)) if values else float("inf")
