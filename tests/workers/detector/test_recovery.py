"""Recovery from a checkpoint, against a feed that other rules made from the same posts."""

import asyncio
import json

import pytest

from hubbub.stories import version
from hubbub.stories.hosted import HostedDetector
from hubbub.stories.tracking import rules
from hubbub_schemas.controls import ThresholdChange
from hubbub_workers.backends.sqlite import open_sqlite
from hubbub_workers.backends.store import Caps, Lease
from hubbub_workers.detector.fold import StreamState
from hubbub_workers.detector.publisher import StreamPublisher
from hubbub_workers.detector.recovery import FeedRecovery
from hubbub_workers.reader.store_reader import StoreReader
from hubbub_workers.runtime.clock import SYSTEM_CLOCK
from tests.compatibility.test_upgrades import open_ids
from tests.support.stories import HOUR, RECEIVED, many_stories, play

LEASE = Lease(0, "owner")
CHECKPOINTED, PUBLISHED = 1_000, 2_500
CHANGES = [
    {},
    {"FOUNDERS": 5},
    {"FOUNDERS": 2},
    {"MERGE": 0.2, "MIN_MERGE": 0.05},
    {"MERGE": 0.95, "MIN_MERGE": 0.9},
    {"JOIN": 0.5, "SPLIT_AGE": 1e9},
]


async def publish(store, publisher):
    publisher.note_change(urgent=True)
    await store.publish(LEASE, 1, [publisher.collect(0, full=True)])
    return [json.loads(event.value) for event in await store.events("default", 0, 100_000)]


async def take_over(folder, caps, change_rules):
    """The feed and the open stories at the crash, after recovery, and the feed at the end of the stream."""
    posts = many_stories()[0]
    early, tail, late = posts[:CHECKPOINTED], posts[CHECKPOINTED:PUBLISHED], posts[PUBLISHED:]
    async with open_sqlite(folder, caps) as (_, store):
        await store.claim(LEASE, 600)
        old = play(early)
        publisher = StreamPublisher("default", StreamState(old), SYSTEM_CLOCK)
        await publish(store, publisher)
        checkpoint = old.dump()
        play(tail, old).set_threshold(ThresholdChange(value=0.35))
        crashed = await publish(store, publisher), old.details()

        change_rules()
        new = HostedDetector.load(checkpoint)
        publisher = StreamPublisher("default", StreamState(new), SYSTEM_CLOCK)
        recovery = await FeedRecovery.start(store, "default", new)
        assert not recovery.has_passed_the_feed
        play(tail, new).set_threshold(ThresholdChange(value=0.35))
        publisher.events = recovery.without_repeats(new.take_events())
        assert recovery.has_passed_the_feed
        if not recovery.is_identical:
            publisher.events = await recovery.reconcile(store, publisher.events)
        recovered = await publish(store, publisher), new.details()
        for story in crashed[1]:
            assert await StoreReader(store).story("default", story.id)

        new = play(late, HostedDetector.load(new.dump()))
        new.tick(48 * HOUR, RECEIVED)
        last = await publish(store, StreamPublisher("default", StreamState(new), SYSTEM_CLOCK))
        publisher.metrics.withdraw()
    return crashed, recovered, last


def run(folder, monkeypatch, changes, **caps):
    def change_rules():
        for name, value in changes.items():
            monkeypatch.setattr(version if name == "RULES_VERSION" else rules, name, value)

    return asyncio.run(take_over(folder, Caps(**caps), change_rules))


def leading_names(story):
    return {entity.name for entity in story.entities[:6]}


@pytest.mark.parametrize("changes", CHANGES, ids=str)
def test_readers_keep_their_ids_and_are_told_of_the_rest(tmp_path, monkeypatch, changes):
    (feed, known), (new_feed, stories), last_feed = run(tmp_path, monkeypatch, changes)
    assert (new_feed == feed) == (not changes)
    assert open_ids(new_feed) == {story.id for story in stories}
    assert open_ids(last_feed) == set()
    assert [event["value"] for event in last_feed if "value" in event] == [0.35]
    by_id, checkpointed = {story.id: story for story in known}, many_stories()[0][CHECKPOINTED].time
    kept = [story for story in stories if story.id in by_id]
    assert len(kept) > min(len(known), len(stories)) / 2
    for story in kept:
        if story.started_at > checkpointed:
            assert leading_names(story) & leading_names(by_id[story.id])
        assert story.timeline[0] == by_id[story.id].timeline[0]


def test_no_id_is_used_again_though_the_feed_has_dropped_its_start(tmp_path, monkeypatch):
    changes = {"FOUNDERS": 8, "RULES_VERSION": version.RULES_VERSION + 1}
    with monkeypatch.context() as unchanged:
        (whole_feed, _), _, _ = run(tmp_path / "whole", unchanged, {})
    used = {event["story"]["id"] for event in whole_feed if "story" in event}
    (_, known), (_, stories), last_feed = run(tmp_path / "short", monkeypatch, changes, events=3)
    later = {story.id for story in stories} | {event["story"]["id"] for event in last_feed}
    assert later & used <= {story.id for story in known}
    assert later - used
