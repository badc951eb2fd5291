"""The archive of a schedule, which is SQLite in memory, and what is checked of it."""

from collections import Counter
from functools import cache, partial

import orjson
from sqlalchemy import select, union

from hubbub_schemas.posts import Deletion
from hubbub_workers.archive import tables
from hubbub_workers.archive.database import Database, sqlite_engine
from hubbub_workers.archive.writer import apply_records, progress_of
from hubbub_workers.detector.changes import take_records
from tests.simulation.posts import REPOST, withdrawn_post
from tests.support.archive import contents, stories_of_posts


@cache
def _database():
    """One for all schedules, since making the tables and compiling the statements is slow."""
    return Database(sqlite_engine(None))


class SimulatedArchive:
    """`read` and `write` are for the archivers. The checks look at `real`."""

    def __init__(self, network):
        self._network, self.real = network, _database()

    async def empty(self):
        await self.real.write(
            lambda db: [db.run(table.delete()) for table in reversed(tables.metadata.sorted_tables)]
        )

    async def read(self, query):
        return await self._network.call("read archive", partial(self.real.read, query))

    async def write(self, change):
        return await self._network.call("write archive", partial(self.real.write, change))

    async def check_whole(self, stream, ranking, feed):
        """After the rules changed, a story may also keep posts that only the earlier rules gave it."""
        tags = await self.real.read(partial(stories_of_posts, stream=stream))
        held = Counter(story for story in tags.values() if story.isdigit())
        counts = Counter({line.id: line.post_count for line in ranking.stories if line.state != "ended"})
        assert counts <= held, f"the archive of {stream} has {held} posts in the stories, not {counts}"
        unknown = held.keys() - feed.open - feed.closed
        assert not unknown, f"the archive of {stream} has stories that its feed lacks: {unknown}"
        lost = (await self.real.read(lambda db: progress_of(db, stream))).lost
        assert not lost, f"the archive of {stream} has lost {lost} changes"

    async def check_deleted(self, sent):
        ids = union(select(tables.posts.c.id), select(tables.unassigned.c.id))
        kept = {id_ for (id_,) in await self.real.read(lambda db: db.fetch(ids))}
        deleted = {withdrawn_post(item) for item in sent if isinstance(item, Deletion)}
        deleted = (deleted | {id_ + REPOST for id_ in deleted}) & kept
        assert not deleted, f"the archive holds deleted posts: {sorted(deleted)}"
        bodies = union(select(tables.posts.c.body), select(tables.unassigned.c.body))
        held = [orjson.loads(body) for (body,) in await self.real.read(lambda db: db.fetch(bodies))]
        edited = {item.id for item in sent if getattr(item, "edited_at", None)}
        stale = [post["id"] for post in held if post["id"] in edited and "edited_at" not in post]
        assert not stale, f"the archive holds posts as they were before an edit: {stale}"

    async def check_against(self, stream, detector):
        """It equals the archive of a detector that met no fault."""
        records = [orjson.loads(value) for value in take_records(f"undisturbed-{stream}", detector)]
        await self.real.write(lambda db: apply_records(db, records))
        found, expected = [
            await self.real.read(partial(contents, stream=name)) for name in (stream, f"undisturbed-{stream}")
        ]
        assert found == expected, f"the faults changed the archive of {stream}"
