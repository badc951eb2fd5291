import asyncio
import json
from contextlib import suppress

import pytest

from hubbub.text import Extractor
from hubbub_schemas.errors import HubbubError, NewerFormatError
from hubbub_schemas.records import decode_detector_record
from hubbub_schemas.settings import ExtractionSettings, ExtractorSettings
from hubbub_workers.backends.log import Topic
from hubbub_workers.backends.sqlite import open_sqlite
from hubbub_workers.extractor.worker import ExtractorWorker
from hubbub_workers.logs.streams import Streams
from hubbub_workers.runtime.clock import SYSTEM_CLOCK
from hubbub_workers.runtime.health import Health
from tests.support.logs import read_at_least, values_of, write

pytestmark = pytest.mark.anyio


@pytest.fixture
async def backends(tmp_path):
    async with open_sqlite(tmp_path) as opened:
        yield opened


def start(log, store, **settings):
    extractor = Extractor(ExtractionSettings())
    worker = ExtractorWorker(
        log, Streams(store, 2), extractor, ExtractorSettings(**settings), Health(SYSTEM_CLOCK), SYSTEM_CLOCK
    )
    return asyncio.create_task(worker.run())


async def written(log, topic, count):
    async with log.read(topic, 0, 0) as reader:
        return values_of(await read_at_least(reader, count))


async def test_raw_posts_get_ids_from_their_place_and_the_unusable_are_set_aside(backends):
    log, _ = backends
    raw = [b'{"text": "Floodwater in Varnholm"}', b"\xff not json", b'{"hubbub":1,"items":7}']
    await write(log, Topic.POSTS, *raw, b'{"text": "a", "stream": "b"}', b'{"text": "a", "stream": "c"}')
    running = start(*backends)
    updates = decode_detector_record((await written(log, Topic.UPDATES, 2))[0])
    letters = [json.loads(value) for value in await written(log, Topic.DEAD_LETTERS, 3)]
    running.cancel()
    with suppress(asyncio.CancelledError):
        await running

    ((_, _, _, post, found),) = updates.updates
    assert post.id == "posts:0:0:0"
    assert "Varnholm" in [entity.form for entity in found.entities]
    assert [letter["offset"] for letter in letters] == [1, 2, 4]
    assert "--max-streams" in letters[2]["reason"]


async def test_it_stops_and_says_why_past_its_rate_of_dead_letters(backends):
    log, _ = backends
    await write(log, Topic.POSTS, *[b"{", b'{"text": "Floodwater in Varnholm"}'] * 5)
    with pytest.raises(HubbubError, match=r"posts:0 offset 6: .*--max-dead-letters"):
        await start(*backends, max_dead_letters=3)
    assert await log.committed() == [6]
    assert (await log.spans(Topic.DEAD_LETTERS))[0].end == 3
    assert len(decode_detector_record((await written(log, Topic.UPDATES, 1))[0]).updates) == 3


async def test_a_record_of_a_newer_format_is_left_in_the_log(backends):
    log, _ = backends
    await write(log, Topic.POSTS, b'{"hubbub":999,"posts":"of another kind"}')
    with pytest.raises(NewerFormatError):
        await start(*backends)
    assert await log.committed() == [0]


async def test_a_post_that_makes_the_extractor_raise_is_set_aside_alone(backends, monkeypatch):
    def extract_or_fail(self, posts):
        if any(post.id == "3" for post in posts):
            raise ZeroDivisionError("planted")
        return extract(self, posts)

    extract, (log, _) = Extractor.extract, backends
    monkeypatch.setattr(Extractor, "extract", extract_or_fail)
    await write(log, Topic.POSTS, json.dumps([{"id": id_, "text": "Varnholm"} for id_ in "1234567"]).encode())
    running = start(*backends)
    updates = decode_detector_record((await written(log, Topic.UPDATES, 1))[0]).updates
    (letter,) = await written(log, Topic.DEAD_LETTERS, 1)
    running.cancel()
    await asyncio.wait([running])
    assert [update[3].id for update in updates] == list("124567")
    assert "post '3' raised ZeroDivisionError" in json.loads(letter)["reason"]
