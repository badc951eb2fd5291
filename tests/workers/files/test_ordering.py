import random
from datetime import UTC, datetime, timedelta

import pytest

from hubbub.formats import json_line
from hubbub_schemas.posts import Deletion, Post
from hubbub_schemas.sources import FileSettings
from hubbub_workers.files import in_time_order, ordering
from tests.support.networks import summary

START = datetime(2024, 3, 12, tzinfo=UTC)


def ordered(tmp_path, *contents, **options):
    for number, content in enumerate(contents):
        (tmp_path / f"part{number}").write_bytes(content)
    items = in_time_order([tmp_path], FileSettings(), **options)
    return list(items), " ".join(items.notes)


@pytest.mark.parametrize("seed", range(12))
def test_any_order_in_any_number_of_files_and_runs_comes_out_sorted(tmp_path, monkeypatch, seed):
    rng = random.Random(seed)
    monkeypatch.setattr(ordering, "RUN_BYTES", rng.choice([300, 3000, 10**6]))
    monkeypatch.setattr(ordering, "MAX_OPEN_RUNS", 4)
    seconds = sorted(rng.randrange(400) / 4 for _ in range(300))
    posts = [
        Post(id=str(n), time=START + timedelta(seconds=s), text=f"a\t{n}\n") for n, s in enumerate(seconds)
    ]
    disorder = [posts[::-1], rng.sample(posts, 300), [*posts[:150], *posts[151:], posts[150]]][seed % 3]
    lines = list(map(json_line, disorder))
    cut = rng.randrange(300)
    items, notes = ordered(tmp_path, b"".join(lines[:cut]), b"".join(lines[cut:]))
    assert items == posts
    assert "were sorted" in notes


def test_a_file_in_order_is_not_sorted(tmp_path, monkeypatch):
    monkeypatch.setattr(ordering, "_Sorter", None)
    posts = [Post(id=str(-n), time=START + timedelta(seconds=n // 3 / 2), text="a" * 99) for n in range(2000)]
    assert ordered(tmp_path, b"".join(map(json_line, posts))) == (posts, "")


def test_a_table_in_order_keeps_the_order_of_its_ties(tmp_path, monkeypatch):
    monkeypatch.setattr(ordering, "RUN_BYTES", 100)
    items, notes = ordered(tmp_path, b"id,time,text\n9,2024-03-12,a\n5,2024-03-12,b\n1,2024-03-12,c\n")
    assert (summary(items), notes) == (["a", "b", "c"], "")


def test_a_file_without_times_is_one_window(tmp_path):
    items, notes = ordered(tmp_path, b"b\na\n")
    assert [(post.text, post.time) for post in items] == [("b", ordering.UNDATED), ("a", ordering.UNDATED)]
    assert "single window" in notes
    assert [post.time for post in ordered(tmp_path, b"b\na\n", undated=None)[0]] == [None, None]


def test_what_has_no_time_stays_with_the_post_before_it(tmp_path):
    late, early = (
        Post(id="2", time=START + timedelta(hours=1), text="late"),
        Post(id="1", time=START, text="early"),
    )
    content = b"".join(map(json_line, [late, Post(id="3", text="untimed"), Deletion(id="2"), early]))
    items, notes = ordered(tmp_path, content)
    assert summary(items) == ["early", "late", "untimed", "-2"]
    assert items[2].time == late.time
    assert "1 of the posts have no time" in notes


def test_own_lines_in_order_skip_the_sort_even_with_deletions(tmp_path, monkeypatch):
    posts = [Post(id=str(n), time=START + timedelta(hours=n), text=f"post {n}") for n in range(3)]
    items = [posts[0], Deletion(id="0"), posts[1], posts[2], Deletion(id="someone", scope="author")]
    content = b"".join(map(json_line, items))
    assert ordered(tmp_path, b"".join(map(json_line, [posts[1], items[1], posts[0]])))[0][0] == posts[0]
    monkeypatch.delattr(ordering, "_Sorter")
    assert ordered(tmp_path, content)[0] == items
