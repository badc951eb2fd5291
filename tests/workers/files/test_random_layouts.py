"""The same posts, written in a layout that a seed draws, read back the same."""

import csv
import gzip
import html
import io
import json
import random
from datetime import UTC, datetime, timedelta, timezone

import openpyxl
import pyarrow
import pyarrow.parquet
import pytest

from hubbub.formats import json_values
from hubbub_workers.files import read_posts
from hubbub_workers.files.unpacking import zstd

WORDS = ["ferry", "tugs", "café", "Søndervik", "rocks", "&", "🚢", "мост", "it's", "<3", '"quay"', "soup,"]
TEXT_NAMES = ["text", "Message", "body", "post_text", "videoDescription", "Comment Text", "wpis"]
TIME_NAMES = ["created_at", "timestamp", "Post Created", "publishedAt", "creation_time", "date_unixtime"]
AUTHOR_NAMES = ["username", "author", "SenderScreenName", "owner_handle", "from_user_name"]
SPELLINGS = [
    lambda time: time.isoformat(),
    lambda time: time.astimezone(timezone(timedelta(hours=5, minutes=30))).isoformat(),
    lambda time: int(time.timestamp()),
    lambda time: str(int(time.timestamp()) * 1000),
    lambda time: time.strftime("%a %b %d %H:%M:%S +0000 %Y"),
]
MARKUPS = [
    lambda text: text,
    lambda text: f"<p>{html.escape(text)}</p>",
    lambda text: repr(text.encode()),
    lambda text: text.encode().decode("latin-1"),
    lambda text: f"{text} <:gull:1100000000000000421>",
]
# Columns that a reader who goes by names alone would take.
DECOYS = {
    "caption": lambda time, n: "false",
    "Page Created": lambda time, n: f"201{n % 10}-06-14 18:20:05",
    "user_description": lambda time, n: f"Lives by the sea and has {n} boats to look after",
    "datetime": lambda time, n: f"{time + timedelta(hours=3):%Y-%m-%d %H:%M:%S}",
    "updated_at": lambda time, n: (time + timedelta(days=2)).isoformat(),
    "author_name": lambda time, n: f"Sea Watcher {n % 2}",
    "quoted_text": lambda time, n: f"Somebody else said this and that {n} times",
    "reply_to_screen_name": lambda time, n: "somebody_else",
    "likes": lambda time, n: n,
}


def draw_posts(rng):
    start = datetime(2024, rng.randint(1, 12), rng.randint(1, 28), tzinfo=UTC)
    return [
        (start + timedelta(seconds=173 * n), f"user_{n % 5}", f"Naïve {' '.join(rng.sample(WORDS, 7))} now")
        for n in range(rng.randint(6, 30))
    ]


def draw_rows(rng, posts):
    names = [rng.choice(each) for each in (TIME_NAMES, AUTHOR_NAMES, TEXT_NAMES)]
    spell, mark = rng.choice(SPELLINGS), rng.choice(MARKUPS)
    decoys = rng.sample(sorted(DECOYS), rng.randrange(5))
    channels = rng.choice([1, 3])
    rows = [
        dict(zip(names, (spell(time), author, mark(text)), strict=True))
        | {"id": n // channels + 1, "channel": f"c{n % channels}"}
        | {name: DECOYS[name](time, n) for name in decoys}
        for n, (time, author, text) in enumerate(posts)
    ]
    order = rng.sample(list(rows[0]), len(rows[0]))
    return [{name: row[name] for name in order} for row in rows]


def as_table(rng, rows):
    writer = csv.DictWriter(text := io.StringIO(), list(rows[0]), delimiter=rng.choice(",;\t"))
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"]))


def as_workbook(rng, rows):
    book = openpyxl.Workbook()
    for row in (
        [["A report"], []] * rng.randrange(2) + [list(rows[0])] + [list(each.values()) for each in rows]
    ):
        book.active.append(row)
    book.save(data := io.BytesIO())
    return data.getvalue()


def as_parquet(rng, rows):
    pyarrow.parquet.write_table(pyarrow.Table.from_pylist(rows), data := io.BytesIO(), row_group_size=7)
    return data.getvalue()


def as_lines(rng, rows):
    wrapper = rng.choice([None, "node", "_source", "data"])
    return "".join(json.dumps({wrapper: row} if wrapper else row) + "\n" for row in rows).encode()


def as_document(rng, rows):
    document = [{"node": row} for row in rows] if rng.random() < 0.3 else rows
    for key in rng.sample(["data", "response", "videos", "list", "edges"], rng.randrange(4)):
        document = {
            "about": "An export",
            "contacts": [{"first_name": "A"}],
            key: document,
            "total": len(rows),
        }
        document = [document] if rng.random() < 0.3 else document
    return json.dumps(document, indent=rng.choice([None, 1])).encode()


@pytest.mark.parametrize("seed", range(150))
def test_posts_in_any_layout_read_back(seed, tmp_path):
    rng = random.Random(seed)
    posts = draw_posts(rng)
    write = rng.choice([as_table, as_table, as_lines, as_document, as_document, as_workbook, as_parquet])
    pack = rng.choice([bytes, bytes, gzip.compress, zstd.compress])
    (path := tmp_path / "export").write_bytes(pack(write(rng, draw_rows(rng, posts))))
    read = list(read_posts([path]))
    assert [(post.time, post.author, post.text) for post in read] == posts
    assert len({post.id for post in read}) == len(posts)


@pytest.mark.parametrize("seed", range(20))
def test_a_document_gives_the_same_posts_in_parts_as_whole(seed, tmp_path, monkeypatch):
    rng = random.Random(seed)
    rows = [
        {"id": 10**12 + n, "date": time.isoformat(), "from": author, "text": f"{text} {'and so on ' * 300}"}
        for n, (time, author, text) in enumerate(draw_posts(rng) * 8)
    ]
    (path := tmp_path / "export").write_bytes(as_document(rng, rows))
    monkeypatch.setattr(json_values, "PART_SIZE", 2**30)
    whole = list(read_posts([path]))
    monkeypatch.setattr(json_values, "PART_SIZE", 2**13)
    assert list(read_posts([path])) == whole
    assert [post.text for post in whole] == [row["text"] for row in rows]
