"""Edits and withdrawals reach the detector, the store and the archive, however long ago the post came."""

import asyncio
from datetime import timedelta

import orjson
import pytest
from sqlalchemy import select

from hubbub.stories.hosted import HostedDetector
from hubbub_schemas.posts import Deletion, Post
from hubbub_schemas.records import UpdatesRecord
from hubbub_schemas.settings import DetectionSettings
from hubbub_workers.archive import tables
from hubbub_workers.archive.database import Database, sqlite_engine
from hubbub_workers.archive.writer import apply_records
from hubbub_workers.backends.memory.store import MemoryStore
from hubbub_workers.backends.store import Caps, Lease
from hubbub_workers.detector.changes import take_records
from hubbub_workers.detector.fold import StreamState
from hubbub_workers.detector.publisher import StreamPublisher
from hubbub_workers.reader.store_reader import StoreReader
from hubbub_workers.runtime.clock import SYSTEM_CLOCK
from tests.support.posts import START
from tests.support.stories import ARTICLE, EXTRACTOR, FLOOD, HOUR, RECEIVED, chatter, mixed, news, post

FALSE = "Floodwater breaks the Kestrel levee, and Varnholm starts an evacuation of the riverbank"
TRUE = "Floodwater threatens the Kestrel levee, and Varnholm starts an evacuation of the riverbank"
REPORT = post(
    "report",
    0,
    FALSE,
    author="desk",
    author_number="77",
    other_ids=["local"],
    links=[{"url": ARTICLE, "title": FALSE}],
)
COPIES = [
    post("repost", 2, FALSE, repost_of="report"),
    post("quote", 3, "My cousin sees floodwater all over Varnholm", quote_of="report", quoted_text=FALSE),
]
LEASE = Lease(0, "owner")


def edit(text=TRUE, minute=20, **fields):
    changes = {"text": text, "links": None, "edited_at": START + timedelta(minutes=minute)}
    return REPORT.model_copy(update=changes | fields)


class Stream:
    """A detector with its store and its archive. The detector restarts after every step."""

    def __init__(self):
        self.store = MemoryStore(SYSTEM_CLOCK, Caps(tombstones=3))
        self.archive = Database(sqlite_engine(None))
        self.detector, self._offset = HostedDetector(DetectionSettings()), 0

    def send(self, *items, received=RECEIVED, idle=0):
        self._offset += 1
        updates = [
            (
                self._offset,
                index,
                received,
                item,
                EXTRACTOR.extract([item])[0] if isinstance(item, Post) else None,
            )
            for index, item in enumerate(items)
        ]
        state, self.detector.changes.is_on = StreamState(self.detector), True
        state.add(UpdatesRecord(stream="default", source="posts", updates=updates), ())
        if idle:
            self.detector.tick(idle, RECEIVED)
        publisher = StreamPublisher("default", state, SYSTEM_CLOCK)
        publisher.note_change(urgent=True)
        publisher.metrics.withdraw()
        asyncio.run(self._write(publisher.collect(0, full=True)))
        before, self.detector = self.detector, HostedDetector.load(self.detector.dump())
        assert [each.model_dump() for each in self.detector.details()] == [
            each.model_dump() for each in before.details()
        ]

    async def _write(self, publication):
        await self.store.claim(LEASE, 600)
        await self.store.publish(LEASE, self._offset, [publication])
        records = list(map(orjson.loads, take_records("default", self.detector)))
        await self.archive.write(lambda db: apply_records(db, records))

    def read(self):
        """All the text that each part has to show."""

        async def run():
            reader = StoreReader(self.store)
            stories = await reader.stories("default", (await reader.ranking("default")).stories)
            posts = await reader.posts("default", ["report", "repost", "quote", "later"])
            queries = select(*tables.posts.c["body", "words"]), select(tables.unassigned.c.body)
            return {
                "detector": str([*self.detector.details(), *self.detector.graph()[1]]),
                "store": str([stories, posts, await reader.events("default", 0, 999)]),
                "archive": str(await self.archive.read(lambda db: [db.fetch(each) for each in queries])),
            }

        return asyncio.run(run())

    def parts_with(self, text):
        return {part for part, shown in self.read().items() if text in shown}


@pytest.fixture(params=["recent", "forgotten", "ended"])
def stream(request, monkeypatch):
    monkeypatch.setattr("hubbub.stories.admission.recent.MAX_POSTS", 100)
    monkeypatch.setattr("hubbub.stories.admission.recent.MAX_TEXTS", 100)
    stream = Stream()
    stream.send(*mixed([REPORT], COPIES, news(FLOOD, start=1)))
    assert stream.detector.top(1)[0].title == FALSE
    if request.param != "recent":
        stream.send(*chatter(120, start=600, span=60), idle=48 * HOUR if request.param == "ended" else 0)
    stream.age, stream.parts = request.param, stream.parts_with(FALSE)
    assert stream.parts >= {"store", "archive"}
    return stream


@pytest.mark.parametrize(
    "deletion", [Deletion(id="report"), Deletion(id="local")], ids=["its id", "another of its ids"]
)
def test_a_deleted_post_takes_its_reposts_and_its_quoted_text(stream, deletion):
    stream.send(deletion)
    stream.send(*(Deletion(id=f"other-{number}") for number in range(5)))
    assert not stream.parts_with(FALSE) | stream.parts_with(ARTICLE)
    assert stream.parts_with("My cousin") >= {"store", "archive"}


def test_and_those_that_come_later():
    stream = Stream()
    stream.send(Deletion(id="local"), Deletion(id="report"), *mixed([REPORT], COPIES, news(FLOOD, start=1)))
    assert not stream.parts_with("breaks")
    assert stream.detector.top(1)[0].post_count == 41


@pytest.mark.parametrize("name", ["desk", "77"])
def test_a_withdrawn_account_loses_its_posts_and_may_post_again(stream, name):
    stream.send(Deletion(id=name, scope="author"))
    assert not stream.parts_with(FALSE) | stream.parts_with(ARTICLE)
    if stream.age != "ended":
        stream.send(post("delayed", 650, FALSE, author="desk", author_number="77"), received=RECEIVED - 1)
        stream.send(post("later", 590, TRUE, author="desk", author_number="77"))
        assert not stream.parts_with(FALSE)
        assert stream.parts_with(TRUE) == stream.parts


def test_an_edit_replaces_the_text_and_counts_once(stream):
    counts = [story.post_count for story in stream.detector.details()]
    for version in (edit(), edit(FALSE, minute=10), REPORT, edit(FALSE)):
        stream.send(version)
        assert not stream.parts_with(FALSE) | stream.parts_with(ARTICLE)
        assert stream.parts_with(TRUE) == stream.parts
        assert [story.post_count for story in stream.detector.details()] == counts
    assert asyncio.run(StoreReader(stream.store).story("default", "1")).title == TRUE


def test_an_edit_that_makes_a_post_sensitive_takes_it_from_the_title(stream):
    stream.send(edit(sensitive=True))
    story = asyncio.run(StoreReader(stream.store).story("default", "1"))
    assert "threatens" not in story.title + str(story.developments)


def test_an_edit_that_makes_a_post_noindex_takes_it_away(stream):
    stream.send(edit(noindex=True))
    assert not stream.parts_with(TRUE) | stream.parts_with(FALSE)


def test_an_edited_post_weighs_what_its_new_text_would_have():
    edited, direct = Stream(), Stream()
    edited.send(*mixed([REPORT], news(FLOOD, start=1)), edit())
    direct.send(*mixed([edit(edited_at=None)], news(FLOOD, start=1)))
    found, expected = (
        dict(zip((graph := each.detector.graph()[0]).names, graph.recent, strict=True))
        for each in (edited, direct)
    )
    assert found["Varnholm"] == pytest.approx(expected["Varnholm"], abs=0.05)
    assert edited.detector.status().posts == direct.detector.status().posts
