import asyncio
import itertools

import pytest

from hubbub_service.api.answers import MAX_ANSWERS, SharedAnswers
from hubbub_workers.backends.sqlite import open_sqlite

pytestmark = pytest.mark.anyio


@pytest.fixture
async def store(tmp_path):
    async with open_sqlite(tmp_path) as (_, opened):
        await opened.register_stream("news", 1)
        yield opened


def counting():
    numbers = itertools.count()

    async def make():
        await asyncio.sleep(0)
        return next(numbers)

    return make


async def test_an_answer_is_shared_until_its_stream_changes(store):
    answers, make = SharedAnswers(store), counting()
    assert await asyncio.gather(*(answers.get("news", "a", make) for _ in range(5))) == [0] * 5
    assert await answers.get("news", "b", make) == 1
    await store.delete_post("news", "post")
    assert await answers.get("news", "a", make) == 2


async def test_a_failure_is_not_kept(store):
    async def fail():
        raise OSError

    answers = SharedAnswers(store)
    with pytest.raises(OSError):  # noqa: PT011
        await answers.get("news", "a", fail)
    assert await answers.get("news", "a", counting()) == 0


async def test_the_answer_asked_for_longest_ago_makes_room(store):
    answers, make = SharedAnswers(store), counting()
    for question in [*range(MAX_ANSWERS), 0, "one more"]:
        await answers.get("news", question, make)
    assert await answers.get("news", 0, make) == 0
    assert await answers.get("news", 1, make) == MAX_ANSWERS + 1
