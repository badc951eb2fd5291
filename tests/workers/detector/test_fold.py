import random
import struct
import zlib

import pytest

from hubbub.text import Extractor
from hubbub_schemas.controls import ThresholdChange
from hubbub_schemas.errors import InputError, NewerFormatError
from hubbub_schemas.posts import Deletion, Post
from hubbub_schemas.records import SetThreshold, UpdatesRecord, decode_detector_record
from hubbub_schemas.settings import DetectionSettings, ExtractionSettings
from hubbub_workers.detector.checkpoint import decode_checkpoint
from hubbub_workers.detector.fold import PartitionState
from tests.support.posts import three_stories

RECEIVED = 2e9


@pytest.fixture(scope="module")
def updates():
    posts = [Post(**post) for post in three_stories()]
    found = Extractor(ExtractionSettings()).extract(posts)
    items = [*zip(posts, found, strict=True)]
    items.insert(50, (Deletion(id=posts[3].id), None))
    return [(number // 10, number % 10, RECEIVED, *item) for number, item in enumerate(items)]


def record(updates, source="posts:0"):
    return UpdatesRecord(stream="default", source=source, updates=updates)


def fold(*records, state=None):
    state = state or PartitionState(DetectionSettings())
    for each in records:
        state.apply(decode_detector_record(each.encode()))
    return state


def outcome(state):
    detector = state.stream("default").detector
    return detector.take_events(), detector.status()


def test_an_authors_withdrawal_is_not_the_deletion_of_a_post_with_that_id(updates):
    withdrawal = (99, 0, RECEIVED, Deletion(id=updates[0][3].id, scope="author"), None)
    state = fold(record([*updates, withdrawal]))
    assert updates[0][3].id not in state.stream("default").detector.corrections.deleted
    assert state.stream("default").marks == {"posts:0": (99, 0)}


def test_redelivery_in_other_groupings_changes_nothing(updates):
    repeated = fold(*(record(part) for part in (updates[:25], updates[10:63], updates[:5], updates[60:])))
    events, status = outcome(repeated)
    assert (events, status) == outcome(fold(record(updates)))
    assert (status.posts, status.duplicates, status.deletions) == (90, 0, 1)


def test_each_partition_of_the_posts_has_its_own_mark(updates):
    state = fold(record(updates[60:], "posts:0"), record(updates[:40], "posts:1"))
    assert outcome(state)[1].posts == len(updates[60:]) + 40


def test_a_checkpoint_carries_the_marks_with_the_state(updates):
    state = fold(record(updates[:45]))
    outcome(state)
    restored = PartitionState.restore(decode_checkpoint(state.freeze(0)().encode()))
    assert outcome(fold(record(updates), state=restored)) == outcome(fold(record(updates[45:]), state=state))


def test_records_that_never_came_are_counted():
    state = fold()
    for offset in (0, 1, 5):
        state.advance(offset)
    assert (state.position, state.lost_records) == (6, 3)


def mutations(data, count):
    chance = random.Random(1)
    for _ in range(count):
        at = chance.randrange(len(data))
        changed = bytes([data[at] ^ chance.randrange(1, 256)])
        yield chance.choice([data[:at], data[:at] + changed + data[at + 1 :], data[:at] + data[at + 1 :]])


def test_any_damage_to_a_checkpoint_is_noticed(updates):
    for damaged in mutations(fold(record(updates)).freeze(0)().encode(), 300):
        with pytest.raises(InputError):
            decode_checkpoint(damaged)


def test_a_newer_checkpoint_is_not_taken_for_a_damaged_one():
    body = struct.pack(">I", 99) + b"whatever comes"
    with pytest.raises(NewerFormatError):
        decode_checkpoint(b"HUBBUB" + struct.pack(">I", zlib.crc32(body)) + body)


def test_a_damaged_record_is_either_refused_or_applied(updates):
    command = SetThreshold(stream="default", change=ThresholdChange(value=0.4))
    state, refused = fold(), 0
    for number, damaged in enumerate(
        [*mutations(record(updates[:2]).encode(), 1500), *mutations(command.encode(), 200)]
    ):
        try:
            decoded = decode_detector_record(damaged)
        except (InputError, NewerFormatError):
            refused += 1
            continue
        if isinstance(decoded, UpdatesRecord):
            decoded.source, decoded.stream = f"posts:{number}", "default"
            for update in decoded.updates:
                update[3].id += str(number)
        state.apply(decoded)
    assert refused > 500
    assert outcome(state)[1].posts > 100
