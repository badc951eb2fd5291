from contextlib import AsyncExitStack

import pytest
from pydantic import SecretStr

from hubbub.text.query import parse_query
from hubbub_workers.archive.database import open_archive, postgresql_engine, sqlite_engine
from hubbub_workers.archive.reader import ArchiveReader
from hubbub_workers.archive.search import Search
from hubbub_workers.archive.writer import apply_records
from hubbub_workers.backends.memory import MemoryStore
from hubbub_workers.backends.store import Caps
from hubbub_workers.reader.store_reader import StoreReader
from hubbub_workers.runtime.clock import SYSTEM_CLOCK
from tests.support.archive import time_at


class Archive:
    def __init__(self, database):
        self.database, self.store = database, MemoryStore(SYSTEM_CLOCK, Caps())
        self.reader = ArchiveReader(database, StoreReader(self.store))

    async def apply(self, *records):
        await self.database.write(lambda db: apply_records(db, records))

    async def search(
        self, q="", since=None, until=None, *, stream="default", category=None, offset=0, limit=200
    ):
        """`since` and `until` are minutes."""
        span = (
            None if minute is None else int(time_at(minute).timestamp() * 1000) for minute in (since, until)
        )
        return (await self.reader.search(Search(stream, *span, parse_query(q), category), offset, limit))[0]

    async def found(self, *arguments, **options):
        return [story.id for story in await self.search(*arguments, **options)]

    async def post_ids(self, story_id):
        posts, _ = await self.reader.posts("default", story_id, None, 1_000, latest_first=False)
        return [post.id for post in posts]


@pytest.fixture(params=["sqlite", pytest.param("postgresql", marks=pytest.mark.cluster)])
async def new_archive(request, tmp_path_factory):
    async def make():
        if request.param == "sqlite":
            engine = sqlite_engine(tmp_path_factory.mktemp("archive"))
        else:
            engine = postgresql_engine(SecretStr(request.getfixturevalue("postgresql").new_database()))
        return Archive(await stack.enter_async_context(open_archive(engine)))

    async with AsyncExitStack() as stack:
        yield make


@pytest.fixture
async def archive(new_archive):
    return await new_archive()
