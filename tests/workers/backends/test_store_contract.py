"""What the workers rely on from a store, asked of the one in memory, SQLite and Redis."""

import asyncio
import json
import random
from contextlib import asynccontextmanager, nullcontext
from functools import cache

import pytest

from hubbub_workers.backends.memory import MemoryStore
from hubbub_workers.backends.redis import open_redis_store
from hubbub_workers.backends.sqlite import open_sqlite
from hubbub_workers.backends.store import Caps, Document, Event, Lease, Publication
from hubbub_workers.runtime.clock import SYSTEM_CLOCK
from hubbub_workers.runtime.errors import DeposedError
from tests.support.cancelling import obeys_every_cancellation

pytestmark = pytest.mark.anyio

CAPS = Caps(events=5, stories=3, posts=4, tombstones=2)
OWNER, RIVAL = Lease(0, "owner"), Lease(0, "rival")
LONG, BRIEF = 600, 0.01


@pytest.fixture(params=["memory", "sqlite", pytest.param("redis", marks=pytest.mark.cluster)])
def open_store(request, tmp_path):
    """Opens the same store each time it is called."""
    if request.param == "redis":
        settings = request.getfixturevalue("redis_server").settings(redis_timeout=60)
        return lambda caps=CAPS: open_redis_store(settings, caps)
    if request.param == "memory":
        return cache(lambda caps=CAPS: nullcontext(MemoryStore(SYSTEM_CLOCK, caps)))
    return lambda caps=CAPS: sqlite_store(tmp_path, caps)


@asynccontextmanager
async def sqlite_store(folder, caps):
    async with open_sqlite(folder, caps) as (_, store):
        yield store


@pytest.fixture
async def store(open_store):
    """With partition 0 held by `OWNER`."""
    async with open_store() as opened:
        assert await opened.claim(OWNER, LONG)
        yield opened


def events(*seqs, text="event"):
    return [Event(seq, f"{text} {seq}".encode()) for seq in seqs]


async def publish(store, position=1, lease=OWNER, stream="news", **changes):
    await store.publish(lease, position, [Publication(stream, **changes)])


async def test_a_new_store_is_empty(store):
    assert await store.streams() == await store.checkpoints(0) == await store.events("news", 0, 9) == []
    assert (
        await store.positions() == await store.posts("news", ["a"]) == await store.stories("news", []) == {}
    )
    assert await store.document("news", Document.STATUS) is None
    assert (await store.feed_span("news"))[1:] == (1, 0)


async def test_detectors_count_as_alive_until_they_leave_or_lapse(store):
    await store.heartbeat("lapsing", BRIEF)
    await store.heartbeat("b", LONG)
    await asyncio.sleep(2 * BRIEF)
    left = await store.heartbeat("a", LONG)
    assert left.keys() == {"a", "b"}
    assert 0 < left["b"] < left["a"] - BRIEF
    assert left["a"] == pytest.approx(LONG, abs=0.01)
    assert list(await store.heartbeat("b", 0)) == ["a"]


async def test_a_running_lease_keeps_others_out_of_its_partition_alone(store):
    assert not await store.claim(RIVAL, LONG)
    assert await store.claim(OWNER, LONG)
    assert await store.claim(Lease(1, RIVAL.token), LONG)


async def test_only_its_owner_can_release_a_partition(store):
    await store.release(RIVAL)
    assert not await store.claim(RIVAL, LONG)
    await store.release(OWNER)
    with pytest.raises(DeposedError):
        await publish(store)
    assert await store.claim(RIVAL, LONG)


async def test_a_lapsed_lease_holds_until_another_is_granted(store):
    await store.renew(OWNER, BRIEF)
    await asyncio.sleep(2 * BRIEF)
    await store.renew(OWNER, LONG)
    assert not await store.claim(RIVAL, LONG)


async def test_a_deposed_owner_writes_nothing(store):
    await store.renew(OWNER, BRIEF)
    await asyncio.sleep(2 * BRIEF)
    assert await store.claim(RIVAL, LONG)
    for write in (
        store.renew(OWNER, LONG),
        store.save_checkpoint(OWNER, b"stale"),
        store.save_checkpoint(OWNER, b""),
        store.publish(OWNER, 1, []),
        publish(store, events=events(1), posts={"a": b"text"}),
    ):
        with pytest.raises(DeposedError):
            await write
    assert await store.checkpoints(0) == await store.streams() == await store.events("news", 0, 9) == []
    assert await store.positions() == await store.posts("news", ["a"]) == {}


async def test_the_two_newest_checkpoints_are_kept(store):
    large = random.Random(1).randbytes(5 * 2**20 + 1)
    for checkpoint in (b"oldest", large, b"\x00newest"):
        await store.save_checkpoint(OWNER, checkpoint)
    assert await store.checkpoints(0) == [b"\x00newest", large]
    assert await store.checkpoints(1) == []


async def test_repeating_a_checkpoint_keeps_the_one_before_it(store):
    for checkpoint in (b"older", b"newer", b"newer"):
        await store.save_checkpoint(OWNER, checkpoint)
    assert await store.checkpoints(0) == [b"newer", b"older"]


async def test_a_publication_can_be_read_back_in_its_own_stream(store):
    documents = {Document.STATUS: b"{}", Document.GRAPH: b"\x00\xff"}
    await publish(store, 7, events=events(1, 2), documents=documents, stories={"1": b"s"}, posts={"1": b"p"})
    await publish(store, 9, documents={Document.STATUS: b"newer"})
    assert await store.positions() == {0: 9}
    assert await store.streams() == ["news"]
    assert await store.events("news", 0, 9) == events(1, 2)
    assert [await store.document("news", name) for name in Document] == [b"newer", None, b"\x00\xff"]
    assert await store.stories("news", ["1", "2"]) == {"1": b"s"}
    assert await store.posts("news", ["1", "2", "1"]) == {"1": b"p"}
    assert await store.events("sport", 0, 9) == []
    assert await store.stories("sport", ["1"]) == await store.posts("sport", ["1"]) == {}


async def test_events_that_the_feed_has_are_skipped(store):
    await publish(store, events=events(1, 2))
    await publish(store, events=events(1, 2, 3, text="again"))
    assert await store.events("news", 0, 9) == events(1, 2) + events(3, text="again")


@pytest.mark.parametrize("seqs", [(2,), (1, 3)])
async def test_a_gap_in_one_stream_refuses_the_whole_publication(store, seqs):
    whole = Publication("sport", events(1), {Document.STATUS: b"{}"}, posts={"a": b"text"})
    with pytest.raises(DeposedError):
        await store.publish(OWNER, 5, [whole, Publication("news", events(*seqs))])
    assert (
        await store.streams() == await store.events("sport", 0, 9) == await store.events("news", 0, 9) == []
    )
    assert await store.positions() == await store.posts("sport", ["a"]) == {}
    assert await store.document("sport", Document.STATUS) is None


async def test_the_feed_keeps_its_latest_events(store):
    await publish(store, events=events(*range(1, 13)))
    assert (await store.feed_span("news"))[1:] == (8, 12)
    assert await store.events("news", 0, 2) == events(8, 9)
    assert await store.events("news", 9, 100) == events(10, 11, 12)
    assert await store.events("news", 12, 100) == await store.events("news", 2**62, 100) == []


async def test_a_tombstone_removes_a_post_and_covers_one_on_its_way(store):
    await publish(store, posts={"here": b"1", "stays": b"2"})
    await store.delete_post("news", "here")
    await store.delete_post("sport", "stays")
    await publish(store, posts={"here": b"1", "coming": b"3"}, deleted=["coming"])
    assert await store.posts("news", ["here", "stays", "coming"]) == {"stays": b"2"}


async def test_a_revision_changes_with_what_readers_of_its_stream_are_shown(store):
    revisions = [await store.revision("news")]
    await publish(store, posts={"a": b"text"}, documents={Document.RANKING: b"ranking"})
    revisions.append(await store.revision("news"))
    await store.delete_post("news", "a")
    revisions.append(await store.revision("news"))
    assert len(set(revisions)) == 3
    await publish(store, stream="other", documents={Document.RANKING: b"ranking"})
    assert await store.revision("news") == revisions[-1]


async def test_capped_tables_agree_with_a_plain_model(store):
    rng, ids = random.Random(2), list("abcdefgh")
    stories, posts, tombstones = {}, {}, {}

    def put(table, id_, value):
        table.pop(id_, None)
        table[id_] = value

    def cut(table, cap):
        for id_ in list(table)[:-cap]:
            del table[id_]

    for step in range(60):
        written = dict.fromkeys(rng.sample(ids, rng.randrange(6)), b"%d" % step)
        deleted = rng.sample(ids, rng.randrange(2))
        await publish(store, stories=written, posts=written, deleted=deleted)
        for id_ in deleted:
            posts.pop(id_, None)
            put(tombstones, id_, b"")
        cut(tombstones, CAPS.tombstones)
        for id_, value in written.items():
            put(stories, id_, value)
            if id_ not in tombstones:
                put(posts, id_, value)
        cut(stories, CAPS.stories)
        cut(posts, CAPS.posts)
        assert (await store.stories("news", ids), await store.posts("news", ids)) == (stories, posts)


async def test_ids_and_values_are_only_ever_data(store):
    ids = ["at://did:plc:x/post/1", "a\x00b", "'\"\\ *🌊\r\n", "007"]
    posts = {id_: json.dumps({"id": id_}, ensure_ascii=False).encode() for id_ in ids}
    await publish(store, posts=posts)
    assert await store.posts("news", [*ids, "a", "7"]) == posts


async def test_one_publication_may_be_large(open_store):
    posts = {str(index): b"text" for index in range(12_000)}
    async with open_store(Caps()) as store:
        await store.claim(OWNER, LONG)
        await publish(store, events=events(*range(1, 9_001)), posts=posts)
        assert await store.posts("news", list(posts)) == posts
        assert (await store.feed_span("news"))[1:] == (1, 9_000)


async def test_streams_are_registered_up_to_a_limit(store):
    assert [await store.register_stream(name, 2) for name in "baca"] == [True, True, False, True]
    assert await store.streams() == ["a", "b"]


async def test_everything_outlasts_the_process_and_so_does_the_epoch(open_store):
    async with open_store() as store:
        await store.claim(OWNER, LONG)
        epoch = (await store.feed_span("news")).epoch
        await publish(store, 3, events=events(1))
        await store.save_checkpoint(OWNER, b"state")
    async with open_store() as store:
        assert epoch
        assert await store.feed_span("news") == (epoch, 1, 1)
        assert (await store.positions(), await store.checkpoints(0)) == ({0: 3}, [b"state"])


async def test_no_cancellation_is_lost(store):
    assert await obeys_every_cancellation(store.positions)


async def test_tokens_are_kept_until_they_are_deleted(open_store):
    async with open_store() as store:
        assert await store.tokens() == {}
        for token_id, value in [("a", b"old"), ("a", b"1"), ("b", b"2"), ("c", b"3")]:
            await store.save_token(token_id, value)
        for _ in range(2):
            await store.delete_token("b")
        assert await store.tokens(["a", "b", "other"]) == {"a": b"1"}
        assert await store.tokens([]) == {}
    async with open_store() as store:
        assert await store.tokens() == {"a": b"1", "c": b"3"}


async def test_a_deleted_stream_leaves_nothing_and_starts_again_under_a_new_epoch(store):
    written = {
        "stories": {"1": b"s"},
        "posts": {"a": b"p"},
        "documents": {Document.STATUS: b"d"},
        "deleted": ["b"],
    }
    await publish(store, events=[Event(1, b"old")], **written)
    assert await store.tombstones("news", ["a", "b"]) == {"b"}
    before, revision = await store.feed_span("news"), await store.revision("news")
    with pytest.raises(DeposedError):
        await store.delete_stream(RIVAL, "news", 5)
    await store.delete_stream(OWNER, "news", 5)
    after = await store.feed_span("news")
    assert (after.last, after.epoch != before.epoch, await store.revision("news") != revision) == (
        0,
        True,
        True,
    )
    assert (await store.streams(), await store.deleted_streams()) == ([], {"news": 5})
    assert await store.stories("news", ["1"]) == await store.posts("news", ["a"]) == {}
    assert await store.tombstones("news", ["b"]) == set()
    assert await store.document("news", Document.STATUS) is None
    await publish(store, events=[Event(1, b"new")])
    await store.delete_stream(OWNER, "news", 5)
    assert (await store.events("news", 0, 9), (await store.feed_span("news")).epoch) == (
        [Event(1, b"new")],
        after.epoch,
    )
