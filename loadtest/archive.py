"""Fills an archive with the mornings' stories, over and over, and times its queries as it grows."""

import argparse
import asyncio
import gc
import math
import random
import tempfile
import time
from collections.abc import Awaitable, Callable, Iterator
from contextlib import ExitStack
from datetime import datetime, timedelta
from functools import partial
from itertools import count
from pathlib import Path
from typing import TypeAlias

import orjson
from pydantic import SecretStr
from sqlalchemy import func, select

from hubbub.stories.hosted import HostedDetector
from hubbub.text import Extractor
from hubbub.text.query import parse_query
from hubbub.text.words import search_words
from hubbub_schemas.settings import DetectionSettings
from hubbub_schemas.sources import FileSettings
from hubbub_service.cli.output.terminal import note, print_table
from hubbub_workers.archive.batch import Json
from hubbub_workers.archive.database import Database, open_archive, postgresql_engine, sqlite_engine
from hubbub_workers.archive.reader import ArchiveReader
from hubbub_workers.archive.search import Search
from hubbub_workers.archive.tables import stories
from hubbub_workers.archive.writer import apply_records, progress_of
from hubbub_workers.backends.memory import MemoryStore
from hubbub_workers.backends.store import Caps
from hubbub_workers.detector.changes import take_records
from hubbub_workers.files import in_time_order
from hubbub_workers.reader.store_reader import StoreReader
from hubbub_workers.runtime.clock import SYSTEM_CLOCK
from loadtest.data import morning_groups

STREAM, DAY, ROUND = "default", 86_400_000, timedelta(hours=6)
QUERIES = 100
BATCH_CHANGES = 40_000
Request: TypeAlias = Callable[[], Awaitable[object]]


def morning_changes(path: Path) -> list[Json]:
    """Those of a real replay, less the posts that join no story, which the archive does not keep."""
    detector, extractor = HostedDetector(DetectionSettings()), Extractor()
    detector.changes.is_on = True
    posts = list(in_time_order([path], FileSettings()))
    detector.add_posts(
        (post, found, time.time()) for post, found in zip(posts, extractor.extract(posts), strict=True)
    )
    changes = [
        change for value in take_records(STREAM, detector) for change in orjson.loads(value)["changes"]
    ]
    joined = {change["id"] for change in changes if change["type"] == "assigned"}
    return [change for change in changes if change["type"] != "post" or change["post"]["id"] in joined]


def records(mornings: list[list[Json]], first_round: int) -> Iterator[list[Json]]:
    """For each round, a morning under new ids, six hours after the last."""
    for number in count(first_round):
        changes = mornings[number % len(mornings)]
        start = datetime.fromisoformat(
            next(each["post"]["time"] for each in changes if each["type"] == "post")
        )
        began = datetime.fromisoformat("2018-10-01T00:00Z") + number * ROUND
        moved = [_moved(change, f"{number:03}", began - start) for change in changes]
        header = {"stream": STREAM, "origin": "", "series": number, "time": (began + ROUND).timestamp()}
        yield [
            header | {"first": at + 1, "changes": moved[at : at + BATCH_CHANGES]}
            for at in range(0, len(moved), BATCH_CHANGES)
        ]


def _moved(change: Json, suffix: str, shift: timedelta) -> Json:
    def later(text: str) -> str:
        return (datetime.fromisoformat(text) + shift).isoformat()

    def renamed(fields: Json, *names: str) -> Json:
        return fields | {name: fields[name] + suffix for name in names if fields.get(name)}

    match change["type"]:
        case "post":
            return change | {"post": renamed(change["post"], "id") | {"time": later(change["post"]["time"])}}
        case "story":
            story = renamed(change["story"], "id", "title_post_id")
            story |= {name: later(story[name]) for name in ("started_at", "updated_at")}
            story["posts"] = [id_ + suffix for id_ in story["posts"]]
            story["developments"] = [renamed(each, "post") for each in story["developments"]]
            return change | {"story": story}
        case "list":
            entries = [renamed(entry, "id", "title_post_id") for entry in change["stories"]]
            return change | {"time": change["time"] + shift.total_seconds(), "stories": entries}
    return renamed(change, "id", "story", "into")


async def fill(database: Database, mornings: list[list[Json]], wanted: int) -> int:
    """Goes on from what the archive has. Returns how many posts it then holds."""
    progress = await database.read(partial(progress_of, stream=STREAM))
    rounds = records(mornings, progress.series + 1 if progress else 0)
    while (held := await database.read(lambda db: db.value(select(func.sum(stories.c.posts))) or 0)) < wanted:
        for record in next(rounds):
            await database.write(partial(apply_records, records=[record]))
    return int(held)


async def requests_to(database: Database, mornings: list[list[Json]]) -> dict[str, Request]:
    """Each call makes another request of its kind, up to the answer's JSON."""
    all_posts = (change["post"] for changes in mornings for change in changes if change["type"] == "post")
    long_words = ([each for each in search_words(post["text"]) if len(each) > 3] for post in all_posts)
    texts = [each for each in long_words if len(each) > 1]
    reader, chance = ArchiveReader(database, StoreReader(MemoryStore(SYSTEM_CLOCK, Caps()))), random.Random(0)
    first, last = (
        await database.read(
            lambda db: db.fetch(
                select(func.min(stories.c.started_at), func.max(stories.c.updated_at).label("last"))
            )
        )
    )[0]

    def words() -> str:
        """From a post, so that common words are asked for as often as they occur."""
        text = chance.choice(texts)
        at = chance.randrange(len(text) - 1)
        return chance.choice([text[at], " ".join(chance.sample(text, 2)), f'"{text[at]} {text[at + 1]}"'])

    def day() -> tuple[int, int]:
        return (since := chance.randrange(first, last - DAY)), since + DAY

    async def page(*span: int | None, q: str = "") -> list[str]:
        found, _ = await reader.search(Search(STREAM, *span, query=parse_query(q)), 0, 20)
        return [story.model_dump_json() for story in found]

    leading = [story.id for story in (await reader.search(Search(STREAM), 0, 200))[0]]

    async def posts() -> list[str]:
        after = chance.choice([None, (chance.randrange(first, last), 0)])
        found = await reader.posts(STREAM, chance.choice(leading), after, 100, latest_first=False)
        return [post.model_dump_json() for post in (found or [[]])[0]]

    return {
        "search": lambda: page(q=words()),
        "search in a day": lambda: page(*day(), q=words()),
        "catch up on a day": lambda: page(*day()),
        "catch up on all": page,
        "page of posts": posts,
    }


async def measure(request: Request) -> float:
    """The p95 of its time, in milliseconds."""
    seconds = []
    for _ in range(QUERIES):
        started = time.perf_counter()
        await request()
        seconds.append(time.perf_counter() - started)
    return round(1000 * sorted(seconds)[math.ceil(0.95 * QUERIES) - 1], 1)


async def run(options: argparse.Namespace, folder: Path) -> None:
    mornings = [morning_changes(path) for path in morning_groups()[0]]
    engine = postgresql_engine(SecretStr(options.postgresql)) if options.postgresql else sqlite_engine(folder)
    async with open_archive(engine) as database:
        for wanted in options.posts:
            note(f"Filling the archive to {wanted:,} posts.")
            held = await fill(database, mornings, wanted)
            figures = {
                name: await measure(each) for name, each in (await requests_to(database, mornings)).items()
            }
            print_table(["posts", *figures], [[held, *figures.values()]], f"{engine.dialect.name}, p95 in ms")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--posts",
        type=int,
        nargs="+",
        default=[250_000],
        help="sizes to time, as in: --posts 1000000 10000000",
    )
    parser.add_argument("--postgresql", metavar="URL", help="an empty database; SQLite if left out")
    parser.add_argument("--folder", type=Path, help="keep the SQLite file here, and go on from what it holds")
    options = parser.parse_args()
    # As in the server. Otherwise a request may be timed with a pass over the mornings' million objects.
    gc.set_threshold(400_000, 10, 10)
    with ExitStack() as stack:
        asyncio.run(run(options, options.folder or Path(stack.enter_context(tempfile.TemporaryDirectory()))))


if __name__ == "__main__":
    main()
