import asyncio
import json

import pytest

from hubbub_schemas.errors import InputError
from hubbub_schemas.sources import SourceSettings
from hubbub_workers.sources import live, open_source
from tests.support.networks import (
    HANG,
    Reply,
    http_network,
    json_reply,
    listen,
    pumping,
    record_pauses,
    summary,
    until,
)
from tests.support.wire_formats import mastodon_status

HEARTBEAT = b":thump\n"


def update(number, text, event="update", **fields):
    status = json.dumps(mastodon_status(number, f"<p>{text}</p>", **fields), ensure_ascii=False)
    return f"event: {event}\ndata: {status}\n\n".encode()


def deletion(number):
    return f"event: delete\ndata: {number}\n\n".encode()


def play(*replies, count, access=None, **settings):
    """The instance and its streaming host are two servers, as they often are."""
    script = iter(replies)

    async def scenario():
        async with http_network(lambda _: next(script, Reply([HANG]))) as streaming:
            configuration = {
                "urls": {"streaming": streaming.url.replace("http", "ws")},
                "timelines_access": access,
            }
            async with http_network(lambda _: json_reply({"configuration": configuration})) as instance:
                source = open_source(
                    "mastodon", SourceSettings(mastodon_url=instance.url, mastodon_token="s3cret", **settings)
                )
                pauses = record_pauses(source)
                try:
                    items, _ = await listen(source, count)
                except InputError as error:
                    items = error
                return items, source.status, streaming.requests, pauses

    return asyncio.run(scenario())


def test_events_survive_any_cut_and_deletions_find_their_status():
    stream = HEARTBEAT + update(1, "crème\u2028brûlée") + b"event: filters_changed\n\n" + deletion(1)
    pieces = [stream[start : start + 7] for start in range(0, len(stream), 7)]
    items, _, requests, _ = play(Reply([*pieces, HANG]), count=2)
    assert summary(items) == ["crème\u2028brûlée", "-https://birds.example/statuses/91"]
    assert requests[0].path == "/api/v1/streaming/public"
    assert requests[0].headers["authorization"] == "Bearer s3cret"


def test_a_dropped_connection_loses_only_its_half_event():
    replies = (
        Reply([update(1, "one"), update(2, "torn")[:60]]),
        Reply([update(3, "three"), deletion(1), HANG]),
    )
    items, status, _, _ = play(*replies, count=3)
    assert summary(items) == ["one", "three", "-https://birds.example/statuses/91"]
    assert status.reconnects == 1


def test_edits_pass_and_statuses_that_are_not_public_do_not():
    edit = update(1, "two hurt", "status.update", edited_at="2026-03-02T09:20:00Z")
    hidden = [update(2, "secret", visibility=visibility) for visibility in ("direct", "private")]
    (first, edited), status, _, _ = play(Reply([update(1, "ten hurt"), *hidden, edit, HANG]), count=2)
    assert (edited.id, edited.text, edited.edited_at.minute) == (first.id, "two hurt", 20)
    assert (status.filtered, status.rejected) == (2, 0)


@pytest.mark.anyio
async def test_a_deletion_finds_its_status_after_a_restart_and_only_on_its_own_server(tmp_path):
    async def first_item(server):
        source = open_source("mastodon", SourceSettings(mastodon_url=server.url, mastodon_token="s3cret"))
        async with pumping(source, tmp_path) as items:
            await until(lambda: items)
        return items[0]

    script = iter([update(1, "one"), deletion(1), deletion(1)])

    def answer(request):
        return Reply([next(script), HANG]) if "streaming" in request.path else json_reply({})

    async with http_network(answer) as server, http_network(answer) as other:
        post = await first_item(server)
        assert (await first_item(server)).id == post.id
        assert (await first_item(other)).id == "1"


def test_heartbeats_keep_a_quiet_connection_and_silence_ends_one():
    quiet = [HEARTBEAT, 0.1] * 15
    replies = Reply([*quiet, update(1, "one"), HANG]), Reply([update(2, "two"), HANG])
    items, _, requests, _ = play(*replies, count=2, stall_timeout=1.0)
    assert summary(items) == ["one", "two"]
    assert len(requests) == 2


def test_a_rate_limit_is_waited_out():
    limited = json_reply({"error": "Too many requests"}, 429, retry_after="7")
    *_, pauses = play(limited, json_reply({}, 502), Reply([update(1, "one"), HANG]), count=1)
    assert pauses == [7, 1]


def test_a_wrong_token_says_so_without_showing_it():
    error, status, _, pauses = play(json_reply({"error": "Invalid access token"}, 401), count=1)
    assert "refused the token (HTTP 401: Invalid access token)" in str(error)
    assert (status.state, status.detail, pauses) == ("failed", str(error), [])
    assert "s3cret" not in str(error)


def test_a_closed_timeline_says_so_and_an_open_one_can_be_chosen():
    access = {"live_feeds": {"local": "disabled", "remote": "disabled"}, "hashtag_feeds": {"local": "public"}}
    error, _, requests, _ = play(count=1, access=access)
    assert "has closed its public timeline" in str(error)
    assert not requests
    _, _, requests, _ = play(
        Reply([update(1, "one"), HANG]), count=1, access=access, mastodon_timeline="#news"
    )
    assert (requests[0].path, requests[0].query) == ("/api/v1/streaming/hashtag", {"tag": "news"})


def test_a_stream_of_nothing_but_deletions_is_pointed_out(monkeypatch):
    monkeypatch.setattr(live, "NO_POSTS_SECONDS", 0.01)
    _, status, _, _ = play(Reply([0.05, deletion(1), 0.05, deletion(2), HANG]), count=2)
    assert "stream only deletions" in status.detail


def test_missing_settings_are_named():
    with pytest.raises(InputError, match=r"--mastodon-url.*HUBBUB_MASTODON_TOKEN"):
        open_source("mastodon", SourceSettings())
