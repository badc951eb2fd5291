"""Each scenario starts a fresh service, loads it, and prints its figures."""

import asyncio
import gc
import itertools
import signal
import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import NamedTuple

import numpy as np
import uvloop

from loadtest.data import FIREHOSE
from loadtest.growth import extent, renewed
from loadtest.service.forms import Form
from loadtest.service.generator import Generator, Load, Outcome
from loadtest.service.posts import firehose, live_lines
from tests.support.processes import eventually

TARGET_RATE = 5_000
TARGET_SECONDS = {"post to feed": 1.0, "GET /v1/stories": 0.05}
FIRST_RATE, RATE_STEP = 3_000, 1_000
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
    """Steps up to the highest rate whose feed p99 is under a second, then sends three times that."""
    highest = RATE_STEP
    for rate in itertools.count(FIRST_RATE, RATE_STEP):
        latencies = _measure(plan, Load(rate, plan.seconds)).latencies
        plan.steps.append(step := Step(rate, {name: _p(latencies[name], 99) for name in TARGET_SECONDS}))
        if step.p99["post to feed"] >= TARGET_SECONDS["post to feed"]:
            break
        highest = rate
    print(f"  highest rate held: {highest:,} posts a second")
    _measure(plan, Load(3 * highest, plan.seconds / 2))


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
    scenario.__name__: scenario for scenario in (steady, alerts, snapshots, crowd, ceiling, restart, growth)
}


def _measure(plan: Plan, load: Load) -> Outcome:
    lines = live_lines(firehose())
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
    _print(load, outcome, shares)
    if outcome.applied != outcome.accepted:
        raise SystemExit("Posts were accepted and not applied.")
    return outcome


def _print(load: Load, outcome: Outcome, shares: dict[str, float]) -> None:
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
        f"    worst lag {outcome.worst_lag:.1f} s, caught up in {outcome.catch_up_seconds:.1f} s\n"
        "    share of a core: " + ", ".join(f"{name} {share:.0%}" for name, share in shares.items()),
        flush=True,
    )


def _p(values: list[float], percentile: float) -> float:
    return float(np.percentile(values, percentile)) if values else float("inf")
