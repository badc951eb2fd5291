"""A frame gives what the file that it was read from gives."""

import csv
import gzip
import json
import random
from itertools import islice

import pandas as pd
import polars as pl
import pytest

from hubbub import find_stories
from hubbub.formats import json_line
from hubbub.formats.inputs.python_values import rows_of
from hubbub.formats.inputs.records import UNDATED
from hubbub.formats.inputs.rows import RowPosts
from hubbub_schemas.file_settings import FileSettings
from hubbub_workers.files import in_time_order
from tests.support.processes import run_hubbub
from tests.support.stories import FLOOD, HOUR, many_stories, news

INQUEST = "Halloran inquest Varnholm floodwater coroner verdict negligence testimony"


def lines_of(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


def compare_with_replay(path, frame):
    out = path.parent / "out"
    assert run_hubbub("replay", path, "--out", out).returncode == 0
    result = find_stories(frame)
    assert [story.model_dump(mode="json") for story in result.stories] == lines_of(out / "stories.jsonl")
    tags = dict(csv.reader((out / "tags.csv").read_text().splitlines()))
    assert result.labels == [tags.get(str(post_id)) for post_id in frame["id"]]
    assert set(result.labels) - {None} <= {story.id for story in result.stories}
    assert {"absorbed", "split_off"} <= {step.type for story in result.stories for step in story.timeline}


def test_stories_and_labels_are_those_of_a_replay(tmp_path):
    posts, _ = many_stories()
    posts += news(FLOOD, 200, span=3 * HOUR) + news(
        INQUEST, start=3 * HOUR, tail=" at Varnholm after floodwater"
    )
    lines = [json_line(post) for post in posts if not post.id.startswith("chat") or post.id.endswith("0")]
    random.Random(0).shuffle(lines)
    (path := tmp_path / "posts.jsonl").write_bytes(b"".join(lines))
    compare_with_replay(path, pl.read_ndjson(path, infer_schema_length=None))


def test_so_they_are_on_real_tweets(tmp_path, shared):
    with gzip.open(shared / "posts" / "day.jsonl.gz") as lines:
        (path := tmp_path / "posts.jsonl").write_bytes(b"".join(islice(lines, 3_000)))
    compare_with_replay(path, pd.read_json(path, lines=True))


def test_posts_come_in_a_files_order_with_its_made_up_ids(tmp_path):
    chance, path = random.Random(0), tmp_path / "posts.csv"
    for _ in range(30):
        times = [chance.choice([None, *(f"2024-03-02 09:0{n}" for n in range(4))]) for _ in range(12)]
        ids = [chance.choice([None, f"p{chance.random():.{n + 3}f}"]) for n in range(12)]
        table = pd.DataFrame({"id": ids, "time": times, "text": [f"post number {n}" for n in range(12)]})
        table.to_csv(path, index=False)
        assert posts_of(table) == list(in_time_order([path], FileSettings()))


def posts_of(frame):
    return [item for _, item in RowPosts(rows_of(frame), FileSettings(), UNDATED).items]


@pytest.mark.parametrize(
    ("name", "readers"),
    [
        ("crowdtangle_facebook.csv", (pd.read_csv, pl.read_csv)),
        ("discord_chat_exporter.csv", (pd.read_csv, pl.scan_csv)),
        ("tweepy_bytes_text.csv", (pd.read_csv, pl.read_csv)),
        ("ytdt_comments.csv", (pd.read_csv, pl.read_csv)),
        ("apify_tweets.json", (pd.read_json, pl.read_json)),
        ("telethon_two_channels.jsonl", (lambda path: pd.read_json(path, lines=True), lines_of)),
        ("pushshift_submissions.ndjson", (pl.read_ndjson, lines_of)),
        ("posts.parquet", (pd.read_parquet, pl.read_parquet)),
    ],
)
def test_an_export_gives_the_same_posts_through_a_frame(shared, name, readers):
    path = shared / "exports" / name
    expected = list(in_time_order([path], FileSettings()))
    assert expected
    for read in readers:
        assert posts_of(read(path)) == expected
