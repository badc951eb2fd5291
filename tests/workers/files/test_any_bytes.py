"""Whatever the bytes, a reader yields items or refuses the file with an InputError."""

import bz2
import copy
import gzip
import io
import json
import lzma
import os
import random
import tarfile
import zipfile
from contextlib import suppress

import pytest

from hubbub.formats import json_line, parse_payload
from hubbub_schemas.errors import InputError
from hubbub_schemas.posts import Rejection
from hubbub_schemas.sources import FileSettings
from hubbub_workers.files import in_time_order, read_graph
from hubbub_workers.files.tables import read_table
from tests.support.wire_formats import (
    jetstream_v1,
    jetstream_v2,
    json_lines,
    mastodon_status,
    v1_tweet,
    v2_tweet,
)

SEEDS = range(int(os.environ.get("FUZZ_SEEDS", 4)))
TAGS = {"hashtags": [{"text": "a", "tag": "a"}]}
RECORDS = [
    {"id": "1", "time": "2026-03-02T09:15:00Z", "text": "a", "entities": ["b", {"name": "c"}], "tags": ["d"]},
    {
        "Tweet": "a<U+0001F602>",
        "Date": "3/25/24",
        "Time": "9:05 PM",
        "user": {"name": "b"},
        "hashtags": "a b",
    },
    v1_tweet(1, "a", retweeted_status=v1_tweet(2, "b", extended_tweet={"full_text": "c", "entities": TAGS})),
    {
        "data": [
            v2_tweet(
                1, "a", referenced_tweets=[{"type": "retweeted", "id": "2"}], edit_history_tweet_ids=["1"]
            )
        ],
        "includes": {"tweets": [v2_tweet(2, "b", entities=TAGS)], "users": [{"id": "77", "username": "u"}]},
    },
    {"id": 1, "date": 1711400700, "content": "a", "retweetedTweet": {"content": "b", "hashtags": ["c"]}},
    jetstream_v1(1, "a", langs=["en"], facets=[{"features": [{"tag": "b"}]}], tags=["c"]),
    jetstream_v2(1, None),
    {"feed": [{"post": {"uri": "at://a", "author": {"did": "b"}, "record": {"text": "c"}}}]},
    mastodon_status(1, "<p>a &#x41;</p>", reblog=mastodon_status(2, "b", tags=[{"name": "c"}])),
    {"event": "update", "payload": json.dumps(mastodon_status(1, "a"))},
    {"event": "delete", "payload": "1"},
    {"delete": {"status": {"id_str": "1"}, "stream": "s"}},
]
ODD_VALUES = [
    *(None, True, 0, -1, 10**30, 10**400, 1e308, float("nan"), [], {}, [[]], [{}], [None], {"id": []}),
    *(
        "",
        " ",
        "\ud800",
        "\0",
        "²",
        "٣",
        "a" * 600,
        "03/04/2024",
        "9999-12-31T23:59:59-23:00",
        "1970-01-01T00:00+05",
    ),
]
SPLINTERS = [
    *(bytes([byte]) for byte in b'"\\\n\r\t,;|{}[]#:\0\xff\xc3 -.e9'),
    *(
        b"\xff\xfe",
        b"\xef\xbb\xbf",
        b"\\ud800",
        b"<U+D800>",
        b"<U+000FFFFF>",
        b"9" * 5000,
        b"[" * 2000,
        "²".encode(),
    ),
]
FILES = [
    json_lines(*RECORDS),
    json.dumps(RECORDS, indent=1).encode(),
    b"window.YTD.tweets.part0 = " + json.dumps([{"tweet": v1_tweet(1, "a")}]).encode(),
    b'id,date,text\n1,25/03/2024 9:05,"a ""b""\nc"\nx1234567,1711400700,d<U+2019>\n',
    "1\t2024-03-25\tcafé au lait\n2\tMar 25, 2024 9:05 PM EST\tb\n3\t45376.5\tc\n".encode("utf-16"),
    b"# graph\nu v w\na b {'weight': 1}\n#c d 2,5 # remark\n",
    f":)\nevent: update\ndata: {json.dumps(mastodon_status(1, 'a'))}\n\nevent: delete\ndata: 1\n\n".encode(),
    b"```\nA title\n\nwhen,text\n2024-03-25,a\n```",
    b"node;p\na;0,5\nb;1.200\n",
]


def zipped(data):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a", data)
        archive.writestr("b", data, zipfile.ZIP_STORED)
    return packed.getvalue()


def tarred(data):
    entry = tarfile.TarInfo("a")
    entry.size = len(data)
    return entry.tobuf() + data


def damaged(rng, data):
    data = bytearray(data)
    for _ in range(rng.randrange(5)):
        at = rng.randrange(len(data) + 1)
        data[at : at + rng.choice([0, 1, 1, 1, 9, len(data)])] = rng.choice(
            [*SPLINTERS, b"", rng.randbytes(1)]
        )
    return bytes(data)


def with_odd_value(rng, record):
    record = parent = copy.deepcopy(record)
    while True:
        key = rng.choice(list(parent) if isinstance(parent, dict) else range(len(parent)))
        if not (isinstance(parent[key], dict | list) and parent[key] and rng.random() < 0.75):
            parent[key] = rng.choice(ODD_VALUES)
            return record
        parent = parent[key]


def check(items):
    """Whatever was accepted can be stored and sent on."""
    for item in items:
        if isinstance(item, Rejection):
            assert 0 < len(item.reason) < 500
            item.model_dump_json()
        else:
            assert parse_payload(json_line(item)) == [item]


@pytest.mark.parametrize("seed", SEEDS)
def test_records_of_any_shape(seed):
    rng = random.Random(seed)
    for _ in range(1000):
        check(parse_payload(json.dumps(with_odd_value(rng, rng.choice(RECORDS))).encode()))


@pytest.mark.parametrize("seed", SEEDS)
def test_damaged_payloads(seed):
    rng = random.Random(seed)
    for _ in range(150):
        check(parse_payload(damaged(rng, rng.choice([*FILES, rng.randbytes(80)]))))


@pytest.mark.parametrize("seed", SEEDS)
def test_damaged_files(seed, tmp_path):
    rng, path = random.Random(seed), tmp_path / "input"
    for _ in range(150):
        data = damaged(rng, rng.choice(FILES))
        if rng.random() < 0.4:
            pack = rng.choice(
                [gzip.compress, bz2.compress, lambda data: lzma.compress(data, preset=0), zipped, tarred]
            )
            data = damaged(rng, pack(data))
        path.write_bytes(data)
        with suppress(InputError):
            check(in_time_order([path], FileSettings()))
        with suppress(InputError):
            assert (read_graph(path).weights >= 0).all()
        with suppress(InputError):
            table = read_table(path)
            assert all(
                abs(row.number(column)) < float("inf") for row in table for column in table.columns[1:]
            )
