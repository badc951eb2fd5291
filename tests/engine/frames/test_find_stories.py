import pickle
import subprocess
import sys
from collections import namedtuple
from dataclasses import make_dataclass
from datetime import timedelta
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import polars as pl
import pytest

from hubbub import find_stories
from hubbub_schemas.errors import HubbubError, InputError
from hubbub_schemas.posts import Deletion, Post
from tests.support.posts import START
from tests.support.stories import FLOOD, STRIKE, about, chatter, mixed, news

POSTS = mixed(chatter(30, span=900), news(FLOOD, 20), news(STRIKE, 12, start=301))
ROWS = [
    {"id": 10**17 + 7 * n + 1, "time": post.time, "text": post.text, "author": post.author}
    for n, post in enumerate(POSTS)
]
TEXTS = [post.text for post in POSTS]


def frame():
    return pd.DataFrame(ROWS)


def subjects(result):
    """For each row, the subject of the story that it is labelled with."""
    by_id = {about(result.stories, subject).id: subject for subject in (FLOOD, STRIKE)}
    return [label and by_id[label] for label in result.labels]


EXPECTED = [next((each for each in (FLOOD, STRIKE) if each.split()[0] in text), None) for text in TEXTS]
Record = make_dataclass("Record", list(ROWS[0]))
WITH_TIMES = {
    "pandas": frame,
    "naive times": lambda: frame().assign(time=lambda rows: rows.time.dt.tz_localize(None).dt.as_unit("ns")),
    "another zone": lambda: frame().assign(time=lambda rows: rows.time.dt.tz_convert("Asia/Tokyo")),
    "seconds": lambda: frame().assign(time=[row["time"].timestamp() for row in ROWS]),
    "nullable types": lambda: frame().convert_dtypes().assign(lang=pd.NA, reply_to=np.nan, seen=pd.NaT),
    "categories": lambda: frame().astype({"author": "category", "text": "category"}),
    "repeated index": lambda: frame().set_axis([3] * len(ROWS)),
    "columns in the index": lambda: frame().set_index(["id", "time"]),
    "unnamed index of times": lambda: frame().set_index("time").rename_axis(None).text,
    "repeated names": lambda: pd.concat([frame(), frame()[["author"]]], axis=1),
    "no header": lambda: frame().set_axis(range(4), axis=1),
    "other names": lambda: frame().set_axis(["key", "published_at", "body", "username"], axis=1),
    "series of dicts": lambda: pd.Series(ROWS),
    "polars": lambda: pl.DataFrame(ROWS),
    "lazy": lambda: pl.DataFrame(ROWS).lazy(),
    "nested": lambda: pl.DataFrame(ROWS).select("id", "time", "text", user=pl.struct(name="author")),
    "dicts": lambda: iter(ROWS),
    "dict of columns": lambda: frame().to_dict("list"),
    "numpy scalars": lambda: [
        row
        | {
            "id": np.int64(row["id"]),
            "time": np.datetime64(row["time"].replace(tzinfo=None), "ns"),
            "text": np.str_(row["text"]),
        }
        for row in ROWS
    ],
    "named tuples": lambda: [namedtuple("Row", row)(**row) for row in ROWS],
    "dataclasses": lambda: [Record(**row) for row in ROWS],
    "posts": lambda: POSTS,
}
WITHOUT_TIMES = {
    "strings": lambda: TEXTS,
    "array": lambda: np.array(TEXTS),
    "series": lambda: pd.Series(TEXTS, name="id"),
    "polars series": lambda: pl.Series(TEXTS),
    "one column": lambda: pl.DataFrame({"whatever": TEXTS}),
    "posts": lambda: [Post(text=text) for text in TEXTS],
}


@pytest.mark.parametrize("kind", WITH_TIMES)
def test_every_kind_of_table_gives_the_stories_and_labels(kind):
    result = find_stories(WITH_TIMES[kind]())
    assert subjects(result) == EXPECTED
    assert [story.post_count for story in result.stories] == [20, 12]
    assert START <= result.stories[0].started_at < START + timedelta(minutes=10)
    assert not result.rejected


@pytest.mark.parametrize("kind", WITHOUT_TIMES)
def test_texts_alone_are_enough(kind):
    result = find_stories(WITHOUT_TIMES[kind]())
    assert subjects(result) == EXPECTED
    assert "one moment" in result.notes[-1]


def test_labels_are_in_the_inputs_order_and_the_input_is_unchanged():
    shuffled = frame().sample(frac=1, random_state=1)
    before, posts = shuffled.copy(), [Post(text=text) for text in TEXTS]
    assert subjects(find_stories(shuffled)) == [EXPECTED[at] for at in shuffled.index]
    assert shuffled.equals(before)
    find_stories(posts)
    assert posts == [Post(text=text) for text in TEXTS]


def test_bad_rows_keep_their_places(caplog):
    bad = [{"text": each} for each in (None, np.nan, pd.NA, "", "  ")] + [{"text": "hi", "time": "soon"}]
    rows = [dict.fromkeys(ROWS[0]) | row for row in bad] + ROWS
    rows[20] = rows[20] | {"time": pd.NaT}
    for given in (rows, pd.DataFrame(rows, dtype=object)):
        result = find_stories(given)
        assert subjects(result) == [None] * 6 + EXPECTED
        assert [each.index for each in result.rejected] == list(range(6))
        assert "Rows that have no time, and took that of the row before: 1." in result.notes
    assert "Rows that could not be read: 6." in caplog.text


def test_a_repeated_row_shares_its_label_and_another_text_under_its_id_does_not():
    row = ROWS[EXPECTED.index(FLOOD)]
    rows = [*ROWS, row, row | {"text": "porridge for breakfast", "time": ROWS[-1]["time"]}]
    result = find_stories(rows)
    assert subjects(result) == [*EXPECTED, FLOOD, None]
    assert result.stories[0].post_count == 20
    assert "having another's id: 1." in result.notes[-1]
    assert find_stories(rows, id_column="none").stories[0].post_count == 21


def test_a_reply_finds_its_parent_though_pandas_rounded_the_id():
    rows = [row | {"id": 10**17 + 1_001 * n + 1} for n, row in enumerate(ROWS)]
    parent = rows[len(EXPECTED) - 1 - EXPECTED[::-1].index(FLOOD)]
    reply = {"id": 5, "time": rows[-1]["time"], "text": "stay safe out there, neighbours", "author": "kim"}
    table = pd.DataFrame([*rows, reply | {"reply_to": parent["id"]}])
    assert int(table.reply_to.iloc[-1]) != parent["id"]
    assert subjects(find_stories(table))[-1] == FLOOD


def test_a_deleted_post_is_neither_shown_nor_labelled():
    shown = find_stories(POSTS).stories[0].posts[0]
    result = find_stories([*POSTS, Deletion(id=shown.id)])
    assert result.labels[POSTS.index(shown)] is result.labels[-1] is None
    assert shown.text not in result.stories[0].model_dump_json()


def test_stories_of_several_streams_have_distinct_ids():
    streams = ["north" if subject == FLOOD else "south" for subject in EXPECTED]
    result = find_stories(frame().assign(stream=streams))
    assert sorted(story.id for story in result.stories) == ["north/1", "south/1"]
    assert subjects(result) == EXPECTED
    with pytest.raises(InputError, match="2 streams"):
        find_stories(frame().assign(stream=streams), max_streams=1)


def test_columns_and_settings_can_be_given():
    table = frame().assign(time=lambda rows: rows.time.dt.tz_localize(None), decoy="nothing to see here")
    table = table.set_axis(["id", 7, "b", "c", "text"], axis=1)
    result = find_stories(table, text_column="b", time_column=7, author_column="c", time_zone="Asia/Tokyo")
    assert subjects(result) == EXPECTED
    assert result.stories[0].author_count == 20
    assert result.stories[0].started_at == find_stories(ROWS).stories[0].started_at - timedelta(hours=9)
    assert find_stories(ROWS, threshold=50).why_no_stories.startswith(
        "No group of entities reaches the threshold of 50."
    )


@pytest.mark.parametrize(
    ("given", "keywords", "message"),
    [
        ("posts.csv", {}, "one string or path"),
        (Path("posts.csv"), {}, "one string or path"),
        ([Path("posts.csv")], {}, "Those are paths"),
        (ROWS[0], {}, "one post"),
        (POSTS[0], {}, "one post"),
        (None, {}, "type NoneType"),
        ([{"a": 1, "b": 2}], {}, "text_column= one of: 'a', 'b'"),
        (ROWS, {"time_column": "when"}, "no column 'when'"),
        (ROWS, {"treshold": 1}, "Did you mean threshold"),
        (ROWS, {"threshold": -1}, "threshold: Input should be greater"),
        ([{"text": "hi", "time": "soon"}], {}, "In row 0, time: 'soon' is not a date"),
        ([{"text": "hi", "time": "03/04/2024"}], {}, "date_order='dmy'"),
    ],
)
def test_a_mistake_is_named(given, keywords, message):
    with pytest.raises(InputError, match=message):
        find_stories(given, **keywords)


@pytest.mark.parametrize(
    ("given", "rows", "why"),
    [
        ([], 0, "no posts"),
        (pd.DataFrame(), 0, "no posts"),
        (pl.DataFrame(ROWS).clear(), 0, "no posts"),
        (["", None], 2, "no posts with a text"),
        (TEXTS[:2], 2, "Only 2 posts were given."),
        (chatter(30), 30, "entities"),
    ],
)
def test_with_no_stories_it_says_why(given, rows, why):
    result = find_stories(given)
    assert (result.stories, result.labels) == ([], [None] * rows)
    assert why in result.why_no_stories
    assert "--" not in repr(result)
    assert result.why_no_stories in repr(result)
    assert len(result.to_pandas()) == len(result.to_polars()) == 0


def test_progress_is_shown_only_on_request(capsys):
    calls = []
    find_stories(ROWS, progress=lambda *call: calls.append(call))
    assert calls == [(0, 62), (62, 62)]
    assert capsys.readouterr() == ("", "")
    find_stories(ROWS, progress=True)
    assert capsys.readouterr().err.endswith("62 of 62 posts\n")


def test_the_result_becomes_a_frame_or_a_pickle(monkeypatch):
    result = find_stories(ROWS)
    for table in (result.to_pandas(), result.to_polars()):
        assert list(table["id"]) == [story.id for story in result.stories]
        assert table["started_at"][0] == result.stories[0].started_at
        assert "Varnholm" in table["entities"][0]
    assert pickle.loads(pickle.dumps(result)) == result
    monkeypatch.setitem(sys.modules, "polars", None)
    with pytest.raises(HubbubError, match="pip install polars"):
        result.to_polars()


def test_users_text_stays_text_in_a_notebook_and_a_terminal():
    result = find_stories(frame().rename(columns={"text": "<b>"}))
    result.stories[0].title = title = "<img src=x onerror=alert(1)> & $1 or $2"
    page = ElementTree.fromstring(result._repr_html_().replace("<br>", " "))
    assert title in [cell.text for cell in page.iter("td")]
    assert {element.tag for element in page.iter()} == {"div", "p", "small", "table", "tr", "th", "td"}
    result.stories[0].title = "red\x1b[31m\nline"
    assert repr(result).splitlines()[2].endswith("red [31m line")


def test_importing_is_cheap_and_no_frame_library_is_needed():
    program = """
import sys, hubbub
assert not {"pydantic", "numpy", "hubbub.stories"} & sys.modules.keys()
sys.modules.update(pandas=None, polars=None)
assert hubbub.find_stories(["some words"]).labels == [None]
"""
    subprocess.run([sys.executable, "-c", program], check=True)
