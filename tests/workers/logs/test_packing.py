import json

import pytest

from hubbub.formats import parse_payload
from hubbub.text import Extractor
from hubbub_schemas.posts import Deletion, Post, Rejection
from hubbub_schemas.records import UpdatesRecord, decode_detector_record, decode_posts_record, encode_posts
from hubbub_schemas.settings import ExtractionSettings
from hubbub_workers.files import read_posts
from hubbub_workers.intake.intake import assign_missing_ids
from hubbub_workers.logs.packing import MAX_RECORD_ITEMS, TARGET_RECORD_BYTES, pack
from tests.support.posts import FLOOD, burst


def assert_handed_over_as_recovery_reads_them(items):
    assign_missing_ids(items)
    extract = Extractor(ExtractionSettings()).extract
    updates = [
        (7, index, 1.5, item, extract([item])[0] if isinstance(item, Post) else None)
        for index, item in enumerate(items)
    ]
    assert decode_posts_record(bytes(encode_posts(1.5, items))).items == items
    record = UpdatesRecord.model_construct(stream="a", source="b", updates=updates)
    assert decode_detector_record(record.encode()).updates == updates


@pytest.mark.parametrize(
    "fields",
    [
        {},
        {"time": "2024-03-02T14:30:00.123456+05:30", "id": 12, "tags": ["Flut"], "bot": True},
        {"time": None, "entities": ["Varnholm", {"name": "Kestrel Bridge", "kind": "place"}], "lang": "de"},
    ],
)
def test_a_record_handed_over_in_memory_equals_its_bytes(fields):
    items = parse_payload(json.dumps([post | fields for post in burst(FLOOD)]).encode())
    assert_handed_over_as_recovery_reads_them([*items, Deletion(id="gone")])


def test_so_do_those_of_real_exports(shared):
    for name in json.loads((shared / "formats" / "expected.json").read_text()):
        items = [item for item in read_posts([shared / "formats" / name]) if not isinstance(item, Rejection)]
        assert items
        assert_handed_over_as_recovery_reads_them(items[:200])


def test_records_are_small_and_keep_the_order():
    items = [b"%d," % number * (40_000 if number % 97 == 0 else 1) for number in range(3 * MAX_RECORD_ITEMS)]
    records = list(pack(items, b"".join))
    assert b"".join(records) == b"".join(items)
    assert max(map(len, records)) <= TARGET_RECORD_BYTES
