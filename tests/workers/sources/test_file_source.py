import asyncio
import os
import sys
from contextlib import aclosing

import pytest

from hubbub_schemas.errors import InputError
from hubbub_schemas.sources import SourceSettings
from hubbub_workers.sources import open_source
from tests.support.networks import listen, summary
from tests.support.wire_formats import json_lines


def posts(numbers):
    return json_lines(*({"id": n, "time": 1_700_000_000 + n, "text": f"post {n}"} for n in numbers))


def texts(numbers):
    return [f"post {n}" for n in numbers]


def read(path, count=None, cursor=None, **settings):
    return asyncio.run(listen(open_source(str(path), SourceSettings(**settings)), count, cursor))


def append(path, data):
    with path.open("ab") as file:
        file.write(data)


async def next_texts(batches, count):
    found = []
    async with asyncio.timeout(30):
        while len(found) < count:
            found += summary((await anext(batches)).items)
    return found


def test_a_file_comes_in_time_order_in_bounded_batches_and_finishes(tmp_path):
    (path := tmp_path / "posts").write_bytes(posts(reversed(range(1200))))
    source = open_source(str(path), SourceSettings())

    async def scenario():
        return [batch.items async for batch in source.batches(None)]

    batches = asyncio.run(scenario())
    assert summary(item for batch in batches for item in batch) == texts(range(1200))
    assert max(map(len, batches)) <= 500
    assert (source.status.state, source.status.posts, source.status.progress) == ("finished", 1200, 1)


@pytest.mark.parametrize("follow", [False, True])
def test_a_restart_goes_on_where_it_stopped_though_the_file_has_grown(tmp_path, follow):
    (path := tmp_path / "posts").write_bytes(b"{bad\n" + posts(range(1200)))
    first, cursor = read(path, count=2, follow=follow)
    append(path, posts(range(1200, 1210)))
    rest, _ = read(path, count=1211 - len(first), cursor=cursor, follow=follow)
    assert summary(first + rest) == ["!", *texts(range(1210))]


@pytest.mark.parametrize("follow", [False, True])
def test_another_file_under_the_same_name_is_read_from_its_start(tmp_path, follow):
    (path := tmp_path / "posts").write_bytes(posts(range(5)))
    _, cursor = read(path)
    path.write_bytes(posts([7, 8]))
    assert summary(read(path, count=2, cursor=cursor, follow=follow)[0]) == texts([7, 8])


def test_following_waits_for_whole_lines_and_survives_rotation(tmp_path):
    (path := tmp_path / "posts").touch()

    async def scenario():
        async with aclosing(open_source(str(path), SourceSettings(follow=True)).batches(None)) as batches:
            append(path, posts([1]) + posts([2])[:10])
            assert await next_texts(batches, 1) == texts([1])
            append(path, posts([2])[10:])
            assert await next_texts(batches, 1) == texts([2])
            append(path, posts([3]))
            path.rename(tmp_path / "posts.1")
            path.write_bytes(posts([4, 5]))
            assert await next_texts(batches, 3) == texts([3, 4, 5])
            path.write_bytes(posts([6]))
            assert await next_texts(batches, 1) == texts([6])

    asyncio.run(scenario())


@pytest.mark.parametrize(
    ("first", "second"),
    [(posts([1]), posts([2])), (b"post 1\n", b"post 2"), (b"id,text\n1,post 1\n", b'2,"post 2"\n')],
)
def test_standard_input_is_passed_on_as_it_comes(monkeypatch, first, second):
    reading_end, writing_end = os.pipe()

    async def scenario():
        async with aclosing(open_source("-", SourceSettings()).batches(None)) as batches:
            os.write(writing_end, first)
            assert await next_texts(batches, 1) == texts([1])
            os.write(writing_end, second)
            os.close(writing_end)
            assert [summary(batch.items) async for batch in batches] == [texts([2])]

    with os.fdopen(reading_end) as standard_input:
        monkeypatch.setattr(sys, "stdin", standard_input)
        asyncio.run(scenario())


def test_faults_are_raised_and_shown(tmp_path):
    with pytest.raises(InputError, match="bluesy is not demo, bluesky"):
        open_source("bluesy", SourceSettings())
    (path := tmp_path / "posts.csv").write_text("date,text\n03/04/2024,hello\n")
    source = open_source(str(path), SourceSettings())
    with pytest.raises(InputError, match="--date-order"):
        asyncio.run(listen(source))
    assert source.status.state == "failed"
