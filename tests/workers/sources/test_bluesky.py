import asyncio
import json
import socket

import pytest

from hubbub_schemas.errors import InputError, NewerFormatError
from hubbub_schemas.posts import Deletion
from hubbub_schemas.sources import SourceSettings
from hubbub_workers.sources import open_source
from tests.support.networks import HANG, Reply, jetstream, listen, record_pauses, summary
from tests.support.wire_formats import (
    bluesky_uri,
    jetstream_account,
    jetstream_repost,
    jetstream_v1,
    jetstream_v2,
)

NINE_FIFTEEN = 1_772_442_900_000_000
SECOND = 10**6
HALF_A_FRAME = b"\x81\x40only the start"


def play(*replies, count, path="", cursor=None, **settings):
    async def scenario():
        async with jetstream(*replies) as network:
            source = open_source("bluesky", SourceSettings(bluesky_url=network.url + path, **settings))
            pauses = record_pauses(source)
            items, last_cursor = await listen(source, count, cursor)
            return items, last_cursor, source.status, network.requests, pauses

    return asyncio.run(scenario())


def test_posts_and_deletions_pass_and_other_events_do_not():
    identity = {"did": "did:plc:otter", "time_us": NINE_FIFTEEN, "kind": "identity", "identity": {}}
    fragments = json.dumps(jetstream_v1(2, "two")).partition("commit")
    frames = [jetstream_v1(1, "one"), identity, "{broken", fragments, jetstream_v1(1, None), HANG]
    items, _, status, requests, _ = play(Reply(frames), count=4)
    assert summary(items) == ["one", "!", "two", f"-{bluesky_uri(1)}"]
    assert (requests[0].path, requests[0].query) == (
        "/subscribe",
        {"wantedCollections": "app.bsky.feed.post"},
    )
    assert (status.state, status.posts, status.deletions, status.rejected) == ("running", 2, 1, 1)


def test_a_torn_frame_reconnects_a_little_earlier_and_repeats_nothing():
    one, two, three = (jetstream_v1(n, f"post {n}", NINE_FIFTEEN + n * SECOND) for n in (1, 2, 3))
    items, _, status, requests, pauses = play(
        Reply([one, two, HALF_A_FRAME]), Reply([one, two, three, HANG]), count=3
    )
    assert summary(items) == ["post 1", "post 2", "post 3"]
    assert int(requests[1].query["cursor"]) == NINE_FIFTEEN - 3 * SECOND
    assert (pauses, status.reconnects) == ([0], 1)


def test_a_restart_resumes_from_the_cursor_even_on_version_2():
    _, cursor, *_ = play(Reply([jetstream_v1(1, "one"), HANG]), count=1)
    path = "/xrpc/network.bsky.jetstream.subscribeEvents"
    items, later, _, requests, _ = play(
        Reply([jetstream_v2(2, "two", "2026-03-02T09:15:07Z"), HANG]), count=1, path=path, cursor=cursor
    )
    assert summary(items) == ["two"]
    assert requests[0].query == {
        "collections": "app.bsky.feed.post",
        "cursor": str(NINE_FIFTEEN - 5 * SECOND),
    }
    assert json.loads(later)["time_us"] == NINE_FIFTEEN + 7 * SECOND


def test_what_a_server_sends_from_before_the_cursor_is_dropped_but_can_be_reposted():
    cursor = json.dumps({"time_us": NINE_FIFTEEN})
    early = [jetstream_v1(n, f"sent {n}", NINE_FIFTEEN - n * SECOND) for n in (3000, 6)]
    delayed = jetstream_v1(2, "delayed", NINE_FIFTEEN - 60 * SECOND)
    frames = [*early, jetstream_v1(1, "new", NINE_FIFTEEN + 1), delayed, jetstream_repost(9, 3000), HANG]
    items, *_ = play(Reply(frames), count=3, cursor=cursor)
    assert summary(items) == ["new", "delayed", "sent 3000"]
    assert items[2].repost_of == bluesky_uri(3000)


def test_a_repost_has_its_originals_words_unless_that_is_unknown_or_withdrawn():
    frames = [
        *(jetstream_v1(n, f"post {n}", langs=["en"]) for n in (1, 2)),
        jetstream_repost("a", 1),
        jetstream_repost("b", "unknown"),
        jetstream_v1(1, None),
        jetstream_repost("c", 1),
        jetstream_account("takendown"),
        jetstream_repost("d", 2),
        jetstream_repost("a", None),
        HANG,
    ]
    items, _, _, requests, _ = play(Reply(frames), count=6, languages=["en"])
    repost = "at://did:plc:heron/app.bsky.feed.repost/a"
    assert summary(items)[2:] == ["post 1", f"-{bluesky_uri(1)}", "-did:plc:otter", f"-{repost}"]
    assert (items[2].id, items[2].author, items[2].repost_of) == (repost, "did:plc:heron", bluesky_uri(1))
    assert "wantedCollections=app.bsky.feed.repost" in requests[0].target


def test_an_account_that_is_gone_withdraws_its_author_in_both_versions():
    passing = [jetstream_account(status) for status in (None, "throttled", "desynchronized")]
    v2 = {"did": "did:plc:heron", "time": "2026-03-02T09:15:02Z", "account": {"active": False}}
    frames = [*passing, jetstream_account("deleted"), {"$type": "message", "payload": v2}, HANG]
    items, *_ = play(Reply(frames), count=2, stream="s")
    assert items == [
        Deletion(id=f"did:plc:{name}", scope="author", stream="s") for name in ("otter", "heron")
    ]


def test_an_edit_passes_once_however_old_its_post_and_a_known_handle_is_the_name():
    identity = {"did": "did:plc:otter", "kind": "identity", "identity": {"handle": "otter.example"}}
    edit = jetstream_v1(1, "two hurt", NINE_FIFTEEN + SECOND, createdAt="2026-02-01T00:00:00Z")
    edit["commit"]["operation"] = "update"
    frames = [jetstream_v1(1, "ten hurt"), identity, edit, edit, jetstream_v1(2, "last"), HANG]
    (first, edited, last), *_ = play(Reply(frames), count=3)
    assert (edited.id, edited.text, last.text) == (first.id, "two hurt", "last")
    assert (edited.time.month, edited.edited_at.timestamp()) == (2, NINE_FIFTEEN / SECOND + 1)
    assert (first.author_name, edited.author_name) == (None, "otter.example")


def test_silence_and_error_frames_end_a_connection():
    too_slow = {"$type": "error", "error": "ConsumerTooSlow"}
    # On a busy machine the last reply may pass for a stall too, so it is offered several times.
    replies = Reply([HANG]), Reply([too_slow, HANG]), *[Reply([jetstream_v1(1, "at last"), HANG])] * 9
    items, _, _, requests, _ = play(*replies, count=1, stall_timeout=0.3)
    assert summary(items) == ["at last"]
    assert len(requests) >= 3


def test_refusals_back_off_and_retry_after_is_obeyed():
    refusals = [Reply(status=503)] * 3 + [Reply(status=429), Reply(status=429, headers={"Retry-After": "42"})]
    *_, pauses = play(*refusals, Reply([jetstream_v1(1, "one"), HANG]), count=1)
    assert pauses == [1, 2, 4, 10, 42]


def test_an_address_that_is_no_jetstream_is_not_retried():
    with pytest.raises(InputError, match=r"HTTP 404.*--bluesky-url"):
        play(Reply(status=404), count=1)


def test_a_server_that_is_down_shows_in_the_status():
    async def scenario(port):
        source = open_source("bluesky", SourceSettings(bluesky_url=f"ws://127.0.0.1:{port}"))
        listening = asyncio.create_task(listen(source))
        while source.status.reconnects < 1 or source.status.state != "waiting":
            await asyncio.sleep(0.01)
        listening.cancel()
        return source.status

    with socket.socket() as unlistening:
        unlistening.bind(("127.0.0.1", 0))
        status = asyncio.run(scenario(unlistening.getsockname()[1]))
    assert "the connection to 127.0.0.1 failed" in status.detail
    assert "Trying again in" in status.detail


def test_languages_are_filtered_and_routed_and_backdated_posts_left_out():
    frames = [
        jetstream_v1(1, "hello", langs=["en-GB"]),
        jetstream_v1(2, "hej", langs=["sv"]),
        jetstream_v1(3, "imported", langs=["en"], createdAt="2019-01-01T00:00:00Z"),
        jetstream_v1(4, "hallo", langs=["de"]),
        jetstream_v1(4, None),
        HANG,
    ]
    items, _, status, *_ = play(Reply(frames), count=4, languages=["en"], route_languages=["de"])
    gone = f"-{bluesky_uri(4)}"
    assert summary(items) == ["hello", "hallo", gone, gone]
    assert [item.stream for item in items] == ["default", "de", "de", "default"]
    assert status.filtered == 2


def test_a_cursor_from_a_later_release_is_refused():
    with pytest.raises(NewerFormatError):
        play(count=1, cursor='{"version": 2}')
