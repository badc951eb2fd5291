from collections import Counter
from unittest.mock import AsyncMock

import pytest

from hubbub_workers.backends.memory import MemoryStore
from hubbub_workers.detector.fold import StreamState
from hubbub_workers.detector.partition import PartitionWorker
from hubbub_workers.detector.recovery import FeedRecovery
from tests.simulation.faults import KINDS
from tests.simulation.schedule import simulate

SEEDS = range(200)


@pytest.fixture(scope="module")
def outcomes():
    return [simulate(seed) for seed in SEEDS]


def some_failure_says(words):
    return any(words in (simulate(seed).failure or "") for seed in SEEDS)


def test_every_schedule_keeps_the_promises(outcomes):
    assert {outcome.seed: outcome.failure for outcome in outcomes if outcome.failure} == {}


def test_every_kind_of_fault_and_of_story_event_occurs(outcomes):
    counts = sum((outcome.counts for outcome in outcomes), Counter())
    kinds = [*KINDS, "story.started", "story.updated", "story.merged", "story.ended"]
    assert [kind for kind in kinds if counts[kind] < 10] == []


def test_a_seed_gives_the_same_trace_again(outcomes):
    assert [simulate(seed) for seed in SEEDS[:10]] == outcomes[:10]


def test_it_fails_without_the_fencing_check(monkeypatch):
    monkeypatch.setattr(MemoryStore, "_check_lease", lambda *_: None)
    assert some_failure_says("went back")


def test_it_fails_without_the_high_water_marks(monkeypatch):
    add = StreamState.add

    def add_without_marks(stream, *arguments):
        stream.marks.clear()
        add(stream, *arguments)

    monkeypatch.setattr(StreamState, "add", add_without_marks)
    assert some_failure_says("duplicates")


def test_it_fails_without_reconciling_after_the_rules_change(monkeypatch):
    monkeypatch.setattr(FeedRecovery, "reconcile", AsyncMock(side_effect=lambda _, unpublished: unpublished))
    assert some_failure_says("has meant")


def test_it_fails_if_a_checkpoint_comes_before_its_changes_are_written(monkeypatch):
    write = PartitionWorker._write_changes

    async def write_unless_saving(worker):
        if not worker._checkpointer.is_due(worker._state.position):
            await write(worker)

    monkeypatch.setattr(PartitionWorker, "_write_changes", write_unless_saving)
    assert some_failure_says("archive")
