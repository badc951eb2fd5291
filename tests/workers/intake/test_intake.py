import asyncio
from collections import Counter
from datetime import UTC, datetime, timedelta

import pytest

from hubbub_schemas.posts import Post
from hubbub_schemas.records import decode_posts_record
from hubbub_workers.backends.log import MAX_RECORD_BYTES, partition_of
from hubbub_workers.intake import intake
from hubbub_workers.intake.intake import BusyError, Intake
from hubbub_workers.runtime.clock import SYSTEM_CLOCK
from hubbub_workers.runtime.errors import UnavailableError

pytestmark = pytest.mark.anyio
PARTITIONS = 4


class WatchedLog:
    def __init__(self):
        self.appends, self.may_answer, self.is_down = [], asyncio.Event(), False
        self.may_answer.set()

    def partitions(self, topic):
        return PARTITIONS

    async def append(self, topic, records):
        await self.may_answer.wait()
        if self.is_down:
            raise UnavailableError("down")
        self.appends.append(records)

    @property
    def records(self):
        return [record for records in self.appends for record in records]

    @property
    def posts(self):
        return [post for record in self.records for post in decode_posts_record(record.value).items]


def post(age=0, text="hello"):
    return Post(text=text, time=datetime.now(UTC) - timedelta(seconds=age))


async def test_live_posts_spread_over_all_partitions():
    taker = Intake(log := WatchedLog(), SYSTEM_CLOCK)
    for _ in range(PARTITIONS):
        await taker.submit([post()])
    assert {record.partition for record in log.records} == set(range(PARTITIONS))


async def test_history_keeps_to_one_partition_even_as_it_reaches_the_present():
    taker = Intake(log := WatchedLog(), SYSTEM_CLOCK)
    for age in (86_400, 3_600, 10, 1, 0):
        await taker.submit([post(age)])
    assert {record.partition for record in log.records} == {partition_of("default", PARTITIONS)}


async def test_submissions_that_wait_together_share_a_write_in_their_order():
    taker = Intake(log := WatchedLog(), SYSTEM_CLOCK)
    await asyncio.gather(*(taker.submit([post(text=str(number))]) for number in range(50)))
    assert len(log.appends) == 1
    assert [each.text for each in log.posts] == [str(number) for number in range(50)]


async def test_large_posts_are_split_into_records_that_fit():
    await Intake(log := WatchedLog(), SYSTEM_CLOCK).submit([post(text="語" * 10_000) for _ in range(200)])
    assert max(len(record.value) for record in log.records) < MAX_RECORD_BYTES
    assert len({each.id for each in log.posts}) == 200


async def test_a_failed_write_is_no_receipt_and_its_retry_keeps_the_ids():
    taker, posts = Intake(log := WatchedLog(), SYSTEM_CLOCK), [post()]
    log.is_down = True
    with pytest.raises(UnavailableError):
        await taker.submit(posts)
    made_up, log.is_down = posts[0].id, False
    await taker.submit(posts)
    assert [each.id for each in log.posts] == [made_up]


async def test_the_wait_for_a_slow_log_is_bounded(monkeypatch):
    monkeypatch.setattr(intake, "MAX_WAITING_POSTS", 2)
    taker = Intake(log := WatchedLog(), SYSTEM_CLOCK)
    results = await asyncio.gather(
        *(taker.submit([post(), post()]) for _ in range(3)), return_exceptions=True
    )
    assert isinstance(results[2], BusyError)
    assert len(log.posts) == 4


@pytest.mark.parametrize("batch", [1, 50])
async def test_a_few_old_posts_do_not_keep_a_live_stream_on_one_partition(batch):
    taker = Intake(log := WatchedLog(), SYSTEM_CLOCK)
    posts = [post(180 if number % 20 == 0 else 0) for number in range(400)]
    for start in range(0, len(posts), batch):
        await taker.submit(posts[start : start + batch])
    shares = Counter(record.partition for record in log.records)
    assert len(shares) == PARTITIONS
    assert max(shares.values()) < shares.total() / 2
