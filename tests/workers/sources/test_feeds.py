import gzip
import time

import pytest

from hubbub.formats.feeds import MAX_FEED_BYTES
from hubbub_schemas.sources import SourceSettings
from hubbub_workers.intake.cursors import CursorFile
from hubbub_workers.runtime.clock import Clock
from hubbub_workers.sources import open_source, open_sources
from hubbub_workers.sources.feeds import fetching
from hubbub_workers.sources.feeds import source as polling
from hubbub_workers.sources.opening import split_names
from tests.support.networks import HANG, Reply, http_network, listen, pumping, summary, until
from tests.support.wire_formats import opml_list, rss_feed

pytestmark = pytest.mark.anyio

NOW = 1_772_442_900
ONE, TWO = (1, "one", NOW - 60), (2, "two", NOW - 30)


class HeldClock:
    def __init__(self):
        self.now = NOW
        self.clock = Clock(lambda: self.now, time.monotonic, time.thread_time)


@pytest.fixture(autouse=True)
def held(monkeypatch):
    monkeypatch.setattr(polling, "_CHECK_SECONDS", 0.005)
    monkeypatch.setattr(polling.random, "uniform", lambda low, high: 0)
    return HeldClock()


def source_of(name, held, **settings):
    return open_source(str(name), SourceSettings(**settings), held.clock)


async def next_poll(source, held):
    """Moves the clock to the next poll of a single feed, waits for its end, and gives the pause before it."""
    await until(lambda: source._feeds and all(feed.due and not feed.poll for feed in source._feeds.values()))
    [feed] = source._feeds.values()
    pause, held.now = feed.due - held.now, feed.due
    await until(lambda: feed.due > held.now and not feed.poll)
    return pause


async def test_an_item_counts_once_across_polls_and_restarts_and_a_correction_is_an_edit(held, tmp_path):
    validators = {"etag": '"a"', "last-modified": "Mon, 02 Mar 2026 09:00:00 GMT"}
    script = iter(
        [
            Reply([rss_feed(ONE)], headers=validators),
            Reply(status=304),
            Reply([rss_feed(TWO)], headers={"etag": '"b"'}),
            Reply([rss_feed(("new guid", *TWO[1:]), (1, "one, corrected", ONE[2]), (3, "three", NOW))]),
        ]
    )
    async with http_network(lambda _: next(script)) as server:
        async with pumping(source := source_of(server.url, held), tmp_path) as before:
            assert [await next_poll(source, held) for _ in range(2)] == [300, 300]
            await until(lambda: len(before) == 2)
        async with pumping(source_of(server.url, held), tmp_path) as after:
            await until(lambda: after)
    assert (summary(before), summary(after)) == (["one", "two"], ["one, corrected", "three"])
    assert (after[0].id, after[0].edited_at.timestamp(), after[1].edited_at) == (before[0].id, held.now, None)
    assert [request.headers.get("if-none-match") for request in server.requests] == [
        None,
        '"a"',
        '"a"',
        '"b"',
    ]
    assert server.requests[1].headers["if-modified-since"] == validators["last-modified"]


async def test_failures_back_off_and_the_servers_wishes_are_obeyed(held, tmp_path):
    script = iter(
        [
            *[Reply(status=500)] * 3,
            Reply([rss_feed(ONE)], headers={"cache-control": "public, max-age=900"}),
            Reply(status=429, headers={"retry-after": "7000"}),
            Reply(status=503, headers={"retry-after": "5000"}),
        ]
    )
    async with http_network(lambda _: next(script)) as server:
        async with pumping(source := source_of(server.url, held), tmp_path):
            assert [await next_poll(source, held) for _ in range(5)] == [300, 600, 1200, 900, 7000]
            saved = polling.FeedState(not_before=held.now + 5000).model_dump_json(exclude_defaults=True)[1:-1]
            await until(lambda: saved in memory_of(source, tmp_path))
        assert (source.status.state, "HTTP 503" in source.status.detail) == ("waiting", True)
        async with pumping(restarted := source_of(server.url, held), tmp_path):
            await until(lambda: restarted.status.state == "waiting")
    assert len(server.requests) == 6


def memory_of(source, folder):
    return "".join(CursorFile(folder).memory.load(source.cursor_key).values())


async def test_a_first_poll_gives_the_recent_items_of_all_feeds_once_and_in_time_order(held, tmp_path):
    feeds = {
        "/a?x=1&y=2": rss_feed((4, "future", NOW + 9_000), TWO, (0, "last year", NOW - 400 * 86_400)),
        "/b": rss_feed(TWO, ONE),
        "/c": gzip.compress(rss_feed((1, "elsewhere", NOW - 45), site="echo.example")),
    }
    async with http_network(lambda request: Reply([feeds[request.target]])) as server:
        (tmp_path / "list.opml").write_bytes(opml_list(*(server.url + path for path in feeds)))
        items, _ = await listen(source := source_of(tmp_path / "list.opml", held), 4)
    assert summary(items) == ["one", "elsewhere", "two", "future"]
    assert items[-1].time.timestamp() == NOW
    assert (source.status.feeds, source.status.filtered) == (3, 1)
    assert "--feed-max-age" in source.status.detail


async def test_each_bad_feed_fails_alone_and_is_named(held):
    def answer(request):
        elsewhere = server.url.replace("127.0.0.1", "localhost")
        return {
            "/list": Reply([opml_list(*(server.url + path for path in [*causes, "/moved"]), "local.rss")]),
            "/moved": Reply(status=301, headers={"location": "/good"}),
            "/good": Reply([rss_feed(ONE)]),
            "/page": Reply([b"<html>"]),
            "/nested": Reply([opml_list(server.url)]),
            "/huge": Reply([b" " * (MAX_FEED_BYTES + 1), HANG]),
            "/packed": Reply([gzip.compress(b" " * (MAX_FEED_BYTES + 1), 1)]),
            "/loop": Reply(status=302, headers={"location": "/loop"}),
            "/inward": Reply(status=302, headers={"location": f"{elsewhere}/unnamed"}),
        }.get(request.path, Reply(status=404))

    causes = {
        "/page": "not RSS",
        "/nested": "not RSS",
        "/huge": "limit of 10 MiB",
        "/packed": "limit of 10 MiB",
        "/loop": "redirects more than",
        "/inward": "not a public address",
        "/missing": "HTTP 404",
    }
    async with http_network(answer) as server:
        items, _ = await listen(source := source_of(server.url + "/list", held), 1)
    assert (summary(items), source.status.state, source.status.feeds) == (["one"], "running", 8)
    for path, cause in causes.items():
        assert cause in source.status.failing_feeds[server.url + path]
    assert "/unnamed" not in [request.path for request in server.requests]


async def test_a_feed_that_never_ends_is_given_up(held, tmp_path):
    async with http_network(lambda _: Reply([b"<rss>", *[0.02, b" "] * 2000])) as server:
        source = source_of(server.url, held, feed_timeout=0.1)
        async with pumping(source, tmp_path):
            await until(lambda: source.status.failing_feeds)
    assert "did not arrive within 0.1s" in source.status.detail


async def test_a_slow_server_gets_few_requests_at_once_and_holds_up_no_other(held, tmp_path, monkeypatch):
    monkeypatch.setattr(polling, "GATHER_SECONDS", 0.05)
    async with (
        http_network(lambda _: Reply([HANG])) as slow,
        http_network(lambda _: Reply([rss_feed(ONE)])) as good,
    ):
        (tmp_path / "list").write_bytes(opml_list(*(f"{slow.url}/{n}" for n in range(40)), good.url))
        async with pumping(source_of(tmp_path / "list", held), tmp_path) as items:
            await until(lambda: items and len(slow.requests) >= fetching.MAX_REQUESTS_TO_A_SERVER)
    assert len(slow.requests) == fetching.MAX_REQUESTS_TO_A_SERVER


async def test_files_are_polled_and_a_changed_list_is_followed(held, tmp_path):
    (tmp_path / "a.rss").write_bytes(rss_feed(ONE))
    (tmp_path / "b.rss").write_bytes(rss_feed(TWO))
    (tmp_path / "list.opml").write_bytes(opml_list("a.rss"))
    async with pumping(source_of(tmp_path / "list.opml", held), tmp_path) as items:
        await until(lambda: items)
        (tmp_path / "list.opml").write_bytes(opml_list("a.rss", "b.rss"))
        held.now += 300
        await until(lambda: len(items) == 2)
    followed, _ = await listen(source_of(tmp_path / "a.rss", held, follow=True), 1)
    assert (summary(items), summary(followed)) == (["one", "two"], ["one"])


def test_sources_are_opened_once_and_shown_without_secrets():
    names = [f"https://ada:pw@post.example/rss?id=7&api_key={key}" for key in "aba"]
    shown = [source.status.name for source in open_sources(["demo", *names, "demo"], SourceSettings())]
    address = "https://post.example/rss?id=7&api_key=..."
    assert shown == ["demo", address, f"{address} (2)"]


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("", []),
        ("demo,bluesky, -", ["demo", "bluesky", "-"]),
        ("demo, a,b.csv,x", ["demo", "a,b.csv", "x"]),
        ("x,https://a.example/?tags=news,x", ["x", "https://a.example/?tags=news,x"]),
        ("https://a.example/,http://b.example/, demo", ["https://a.example/", "http://b.example/", "demo"]),
    ],
)
def test_commas_separate_sources_but_not_within_paths_or_addresses(text, names, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a,b.csv").touch()
    assert list(split_names(text)) == names


async def test_a_feed_that_names_no_language_is_kept_whatever_the_languages(held, tmp_path):
    async with (
        http_network(lambda _: Reply([rss_feed(ONE)])) as server,
        pumping(source_of(server.url, held, languages=["de"]), tmp_path) as posts,
    ):
        await until(lambda: posts)
    assert [(post.text, post.lang) for post in posts] == [("one", None)]
