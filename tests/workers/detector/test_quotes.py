"""Titles and developments are stored as the ids of posts, so that a withdrawn post leaves them all."""

import asyncio
import json

from hubbub.stories.hosted import HostedDetector
from hubbub_schemas.controls import Blocklist
from hubbub_schemas.settings import DetectionSettings
from hubbub_workers.backends.sqlite import open_sqlite
from hubbub_workers.backends.store import Lease
from hubbub_workers.detector.fold import StreamState
from hubbub_workers.detector.publisher import StreamPublisher
from hubbub_workers.reader.store_reader import StoreReader
from hubbub_workers.runtime.clock import SYSTEM_CLOCK
from tests.support.stories import FLOOD, HOUR, RECEIVED, mixed, news, play, post

TEXT = "Floodwater breaks the Kestrel levee, and Varnholm starts an evacuation of the riverbank"
LEASE = Lease(0, "owner")


def read_after(withdraw, folder):
    """An ended story and its events, as readers get them before and after something is withdrawn."""

    async def run():
        stream = StreamState(HostedDetector(DetectionSettings()))
        publisher, readings = StreamPublisher("default", stream, SYSTEM_CLOCK), []
        play(mixed([post("report", 0, TEXT, author="desk")], news(FLOOD, start=1)), stream.detector)
        stream.detector.tick(48 * HOUR, RECEIVED)
        async with open_sqlite(folder) as (_, store):
            await store.claim(LEASE, 600)
            for change in (lambda _: None, withdraw):
                change(stream)
                publisher.note_change(urgent=True)
                publication = publisher.collect(0, full=True)
                assert b"breaks" not in b"".join(
                    [*publication.stories.values(), *publication.documents.values()]
                )
                await store.publish(LEASE, 1, [publication])
                events = await StoreReader(store).events("default", 0, 99)
                readings.append(
                    (await StoreReader(store).story("default", "1"), json.loads(events[-1].value)["story"])
                )
        publisher.metrics.withdraw()
        return readings

    (story, told), after = asyncio.run(run())
    assert story.title == told["title"] == story.developments[0].post.text == TEXT
    assert story.title_post_id == story.posts[0].id == "report"
    return after


def assert_gone(story, told):
    assert "breaks" not in story.model_dump_json() + json.dumps(told)
    assert (
        (story.title, story.title_post_id) == (told["title"], told["title_post_id"]) == (story.headline, None)
    )


def test_a_deleted_post(tmp_path):
    assert_gone(*read_after(lambda stream: stream.delete("report"), tmp_path))


def test_a_blocked_author(tmp_path):
    assert_gone(
        *read_after(lambda stream: stream.detector.set_blocklist(Blocklist(authors=["desk"])), tmp_path)
    )


def test_a_blocked_name(tmp_path):
    story, _ = read_after(
        lambda stream: stream.detector.set_blocklist(Blocklist(entities=["Varnholm"])), tmp_path
    )
    assert (story.title, story.title_post_id) == (story.headline, None)
    assert "Varnholm" not in story.title
