"""An archive, a store and a notifier in this process, with a clock that the test moves."""

import asyncio
import socket
from contextlib import asynccontextmanager, suppress
from datetime import UTC, datetime

import orjson
import pytest
from pydantic import SecretStr

from hubbub.stories.detector import Detector
from hubbub.stories.presentation.quotes import without_quotes
from hubbub_schemas.alerts import AlertCapSettings, DeliverySettings, WatchRequest
from hubbub_schemas.editing import StoryEdits
from hubbub_schemas.posts import Post
from hubbub_schemas.published import Editorial, Ranking, StoredStatus
from hubbub_schemas.settings import DetectionSettings
from hubbub_schemas.stories import RankedStory, StoryDetail, Volume
from hubbub_service.alert_wording import write_text
from hubbub_workers.alerts import notifier, outbox
from hubbub_workers.alerts.matching import Matcher
from hubbub_workers.alerts.sending import Sender
from hubbub_workers.alerts.service import Watches
from hubbub_workers.archive.database import open_archive, postgresql_engine, sqlite_engine
from hubbub_workers.archive.writer import apply_records
from hubbub_workers.backends.memory import MemoryStore
from hubbub_workers.backends.store import Caps, Document, Lease, Publication
from hubbub_workers.reader.store_reader import StoreReader
from hubbub_workers.runtime.clock import SYSTEM_CLOCK
from hubbub_workers.runtime.health import Health
from tests.support.processes import PATIENCE_SECONDS
from tests.support.receivers import Receiver

LEASE = Lease(0, "test")


@pytest.fixture(autouse=True)
def resolver(monkeypatch):
    """Names mean only what a test puts here, so that nothing can leave this machine."""
    names, look_up = {"127.0.0.1": ["127.0.0.1"]}, socket.getaddrinfo

    def fake(host, port, *arguments, **options):
        if host not in names:
            raise socket.gaierror(socket.EAI_NONAME, "unknown")
        return [found for address in names[host] for found in look_up(address, port, *arguments, **options)]

    monkeypatch.setattr(socket, "getaddrinfo", fake)
    monkeypatch.setenv("no_proxy", "*")
    return names


@pytest.fixture
def receiver():
    with Receiver() as running:
        yield running


@pytest.fixture(params=["sqlite", pytest.param("postgresql", marks=pytest.mark.cluster)])
def engine(request, tmp_path):
    if request.param == "sqlite":
        return sqlite_engine(tmp_path)
    return postgresql_engine(SecretStr(request.getfixturevalue("postgresql").new_database()))


@pytest.fixture
async def hub(engine, monkeypatch):
    monkeypatch.setattr(notifier, "POLL_SECONDS", 0.01)
    async with open_archive(engine) as database:
        hub = Hub(database)
        await hub.store.claim(LEASE, 1e9)
        yield hub


class Hub:
    stream, cap = "news", 3

    def __init__(self, database):
        self.now, self.origin, self._number = float(int(SYSTEM_CLOCK.time())), "first", 0
        self.database, self.clock = database, SYSTEM_CLOCK._replace(time=lambda: self.now)
        self.store, self._stories = MemoryStore(self.clock, Caps()), {}
        settings = DeliverySettings(allow_private_targets=True, public_url="https://desk.example")
        self.sender, cap = Sender(settings, write_text, self.clock), AlertCapSettings(max_alerts_per_hour=3)
        self.watches = Watches(database, StoreReader(self.store), self.sender, cap, self.clock)
        self._matcher = Matcher(cap, self.clock)

    async def watch(self, *to, **rule):
        return await self.watches.create(
            self.stream, WatchRequest(to=to or ["http://127.0.0.1/unused"], **rule)
        )

    async def add(self, story_id, *texts, sensitive=(), **fields):
        """A story whose title is its first post."""
        time = datetime.fromtimestamp(self.now, UTC)
        posts = [
            Post(id=f"{story_id}-{index}", text=text, author="ana", time=time, sensitive=index in sensitive)
            for index, text in enumerate(texts or [f"Something happened in story {story_id} today"])
        ]
        self._stories[story_id] = story = StoryDetail(
            **{"state": "active", "score": 1, "rate": 120, "usual_rate": 4, "trend": "new", "post_count": 30}
            | {"author_count": 28, "entities": [], "subgraphs": [], "edges": [], "timeline": []}
            | {"id": story_id, "headline": f"headline {story_id}", "started_at": time, "updated_at": time}
            | {"posts": posts, "title": posts[0].text, "title_post_id": posts[0].id}
            | {"volume": Volume(start=time, step_seconds=60, counts=[30]), **fields}
        )
        await self._publish(
            stories={story_id: orjson.dumps(without_quotes(story))},
            posts={post.id: post.model_dump_json().encode() for post in posts},
        )
        await self.change(
            *({"type": "post", "post": post.model_dump(mode="json")} for post in posts),
            *({"type": "assigned", "id": post.id, "story": story_id} for post in posts),
            {"type": "story", "story": without_quotes(story)},
        )

    async def merge(self, story_id, into):
        await self._publish(stories={story_id: orjson.dumps({"merged_into": into})})
        await self.change({"type": "merged", "story": story_id, "into": into})

    async def hide(self, story_id):
        editorial = Editorial(edits={story_id: StoryEdits(hidden=True)})
        threshold = Detector(DetectionSettings()).status().threshold
        status = StoredStatus(threshold=threshold, editorial=editorial)
        await self._publish(documents={Document.STATUS: status.model_dump_json().encode()})

    async def change(self, *changes):
        record = {"stream": self.stream, "origin": self.origin, "series": 0, "time": self.now}
        record |= {"first": self._number + 1, "changes": changes}
        self._number += len(changes)
        await self.database.write(lambda db: apply_records(db, [record]))

    async def rank(self, *ids, behind=0, published_ago=0):
        """Publishes a list, and has the archiver match it."""
        for story_id in ids:
            if story_id not in self._stories:
                await self.add(story_id)
        lines = [RankedStory(**dict(self._stories[id_]), terms=self._stories[id_].title) for id_ in ids]
        await self._publish(documents={Document.RANKING: Ranking(stories=lines).model_dump_json().encode()})
        record = {"hubbub": 1, "stream": self.stream, "origin": self.origin, "time": self.now - behind}
        record |= {"published_at": self.now - published_ago, "listed": [line.model_dump() for line in lines]}
        await self.database.write(lambda db: self._matcher.record_alerts(db, [record]))

    async def take_list(self, *ids):
        """One of the lists that the archive keeps."""
        await self.rank(*ids)
        more = {"weight": 1, "rising_score": 1, "rising_listed": True}
        names = {*RankedStory.model_fields, "title_post_id"} - {"places"}
        entries = [self._stories[id_].model_dump(include=names) | more for id_ in ids]
        await self.change({"type": "list", "time": self.now, "stories": entries})

    def lose_state(self):
        self.origin, self._number, self._stories = "second", 0, {}

    async def _publish(self, **parts):
        await self.store.publish(LEASE, 1, [Publication(self.stream, **parts)])

    async def alerts(self, watch=None):
        return await self.watches.alerts(self.stream, watch and watch.id, 200)

    async def alerted(self, watch=None):
        """Each alert's reason and stories, sorted."""
        alerts = await self.alerts(watch)
        return sorted((alert.reason, *sorted(story.id for story in alert.stories)) for alert in alerts)

    @asynccontextmanager
    async def notifying(self, **options):
        running = notifier.Notifier(
            self.database, self.watches.stories, self.sender, Health(self.clock), self.clock
        )
        task = asyncio.create_task(running.run(**options))
        try:
            yield
        finally:
            task.cancel()
            with suppress(asyncio.CancelledError):
                await task
            # Its last write may still be running. If the test moved the clock first, that would claim what
            # had become due, and nobody would send it. Writes run in order, so this waits for it.
            await self.database.write(lambda db: None)

    async def until(self, check):
        async with asyncio.timeout(PATIENCE_SECONDS):
            while not check():
                await asyncio.sleep(0.01)

    async def deliver(self, *, after=0):
        """Lets time pass, and runs a notifier until nothing is due or under way."""
        self.now += after

        def is_busy(db):
            sending = outbox.deliveries.select().filter_by(state=outbox.SENDING)
            return outbox.has_work(db, round(self.now * 1000)) or db.fetch(sending)

        async with self.notifying(), asyncio.timeout(PATIENCE_SECONDS):
            while await self.database.write(is_busy):
                await asyncio.sleep(0.01)
