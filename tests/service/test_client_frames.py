import re
from pathlib import Path

import pandas as pd
import polars as pl
import pytest

from hubbub import find_stories
from hubbub_schemas.errors import InputError
from hubbub_service.client import Client
from tests.support.stories import FLOOD, STRIKE, about, chatter, mixed, news

POSTS = mixed(chatter(1_100, span=900), news(FLOOD, 20, start=300), news(STRIKE, 12, start=301))
ROWS = [{"posted": post.time, "message": post.text, "user": post.author} for post in reversed(POSTS)]


def test_a_frame_is_sorted_and_sent_and_counts_once(server, stream):
    frame = pd.DataFrame([ROWS[0], ROWS[0] | {"message": None}, *ROWS[1:]])
    (program,) = re.findall(
        r"```python\n(.*?)```", (Path(__file__).parents[2] / "docs/python.md").read_text(), re.DOTALL
    )
    names = {"frame": frame}
    exec(program.replace("http://127.0.0.1:8000", server.url).replace("history", stream), names)
    assert names["receipt"].accepted == len(ROWS)
    assert [each.index for each in names["receipt"].rejected] == [1]
    with Client(server.url, stream=stream) as client:
        assert client.add_posts(frame).accepted == len(ROWS)
        server.settled(stream=stream)
        status, listed, found = client.status(), client.stories().stories, find_stories(frame).stories
        assert (status.posts, status.duplicates, status.late) == (len(ROWS), len(ROWS), 0)
        for subject in (FLOOD, STRIKE):
            assert about(listed, subject).posts == [
                post.model_copy(update={"stream": stream}) for post in about(found, subject).posts
            ]


def test_other_inputs_and_mistakes(server, stream):
    with Client(server.url, stream=stream) as client:
        assert client.add_posts(["one text", "another"]).accepted == 2
        assert client.add_posts(pl.DataFrame({"a": ["one"], "b": ["two"]}), text_column="b").accepted == 1
        assert client.add_posts(pd.DataFrame()).accepted == 0
        with pytest.raises(InputError, match="one string or path"):
            client.add_posts("posts.csv")


def test_requests_shrink_to_the_servers_limit(serve):
    with serve("--max-request-posts", 30) as server, Client(server.ready().url) as client:
        assert client.add_posts(ROWS[:100]).accepted == 100
        server.settled()
        assert (client.status().posts, client.status().duplicates) == (100, 0)
