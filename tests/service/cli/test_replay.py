import csv
import json
import subprocess
import sys
from datetime import datetime, timedelta

import pytest

from hubbub_service.cli import main
from tests.support.posts import COMET, FLOOD, START, STRIKE, burst, story_about, three_stories
from tests.support.reports import QUAKE, reports


@pytest.fixture
def replay(tmp_path):
    def run(items, *arguments):
        lines = [item if isinstance(item, str) else json.dumps(item) for item in items]
        (tmp_path / "posts.jsonl").write_text("\n".join(lines))
        return main(["replay", str(tmp_path / "posts.jsonl"), "--out", str(tmp_path / "out"), *arguments])

    return run


def lines(tmp_path, name):
    return [json.loads(line) for line in (tmp_path / "out" / name).read_text().splitlines()]


def tags(tmp_path):
    with (tmp_path / "out" / "tags.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def summary(tmp_path):
    return json.loads((tmp_path / "out" / "summary.json").read_text())


def test_writes_the_feed_stories_tags_and_top_lists(replay, tmp_path, capsys):
    assert replay(three_stories(), "--every", "1m") == 0
    assert "Varnholm" in capsys.readouterr().out
    stories = lines(tmp_path, "stories.jsonl")
    story_of = {row["post_id"]: row["story_id"] for row in tags(tmp_path)}
    for subject in (FLOOD, STRIKE, COMET):
        assert {story_of[post["id"]] for post in burst(subject)} == {story_about(stories, subject)["id"]}
    tops = lines(tmp_path, "top.jsonl")
    assert [(datetime.fromisoformat(top["time"]).minute, len(top["stories"])) for top in tops] == [
        (1, 1),
        (2, 2),
        (2, 3),
    ]
    events = lines(tmp_path, "events.jsonl")
    assert [event["seq"] for event in events] == list(range(1, len(events) + 1))
    assert (
        summary(tmp_path).items() >= {"posts": 90, "stories": 3, "events": len(events), "rejected": 0}.items()
    )


def test_the_table_leads_with_the_title_and_whose_it_is(replay, tmp_path, capsys):
    replay(reports(QUAKE, 30))
    (story,) = lines(tmp_path, "stories.jsonl")
    (author,) = [post["author"] for post in story["posts"] if post["id"] == story["title_post_id"]]
    assert f"1 {story['title']} {author} disaster 30" in " ".join(capsys.readouterr().out.split())


def test_gives_the_feed_that_a_server_gives(replay, tmp_path, server, stream):
    posts = [post | {"stream": stream} for post in three_stories()]
    replay(posts)
    server.send(posts)

    def with_post_ids(events):
        return [
            event | {"story": event["story"] | {"posts": [post["id"] for post in event["story"]["posts"]]}}
            for event in events
        ]

    assert with_post_ids(lines(tmp_path, "events.jsonl")) == with_post_ids(server.events(stream))


def test_a_bad_line_is_shown_with_its_place_and_the_rest_go_on(replay, tmp_path, capsys):
    posts = burst(FLOOD)
    assert replay([*posts[:2], "{broken", *posts[2:]]) == 0
    assert "line 3" in capsys.readouterr().err
    assert summary(tmp_path).items() >= {"posts": 30, "rejected": 1}.items()


def test_a_deleted_post_is_in_none_of_the_files(replay, tmp_path):
    replay(burst(FLOOD))
    shown = lines(tmp_path, "events.jsonl")[0]["story"]["posts"][0]
    replay([*burst(FLOOD), {"delete": {"id": shown["id"]}}])
    assert summary(tmp_path)["deletions"] == 1
    assert not any(shown["text"] in path.read_text() for path in (tmp_path / "out").iterdir())


def test_users_text_stays_text_in_the_terminal_and_in_csv(replay, tmp_path, capsys):
    replay(
        [
            post | {"entities": [f"\x1b[2J[red]{name}" for name in FLOOD]}
            for post in burst(FLOOD, prefix="=cmd()")
        ]
    )
    shown = capsys.readouterr().out
    assert "\x1b" not in shown
    assert "[red]" in shown
    assert {row["post_id"][:2] for row in tags(tmp_path)} == {"'="}


def test_an_exports_escapes_are_shown_as_characters_and_kept_in_the_files(replay, tmp_path, capsys):
    replay([post | {"text": f"R&amp;D {post['text']}"} for post in burst(FLOOD)])
    assert "R&D" in capsys.readouterr().out
    assert lines(tmp_path, "stories.jsonl")[0]["posts"][0]["text"].startswith("R&amp;D")


def test_streams_are_told_apart(replay, tmp_path):
    replay([*burst(FLOOD, stream="north"), *burst(STRIKE, stream="south")])
    assert {row["stream"] for row in tags(tmp_path)} == {"north", "south"}
    assert story_about(lines(tmp_path, "stories.jsonl"), STRIKE)["stream"] == "south"


@pytest.mark.parametrize("posts", [[], [{"text": "a quiet day"}]])
def test_says_why_there_are_no_stories(replay, tmp_path, capsys, posts):
    assert replay(posts) == 0
    assert summary(tmp_path)["why_no_stories"][:40] in capsys.readouterr().out


def test_a_replay_that_fails_leaves_the_earlier_results(replay, tmp_path, capsys):
    replay(burst(FLOOD))
    assert main(["replay", str(tmp_path / "absent.jsonl"), "--out", str(tmp_path / "out")]) == 1
    assert "absent.jsonl" in capsys.readouterr().err
    assert replay([{"likes": 3}]) == 1
    assert "text: the post has none" in capsys.readouterr().err
    assert summary(tmp_path)["posts"] == 30


def test_a_real_day_gives_its_news(shared, tmp_path, capsys):
    day = shared / "posts" / "day.jsonl.gz"
    assert main(["replay", str(day), "--out", str(tmp_path)]) == 0
    assert "Lance Armstrong" in capsys.readouterr().out
    scores = json.loads(
        subprocess.check_output([sys.executable, shared / "tools" / "score.py", day, tmp_path])
    )
    assert scores["f1"] >= 0.9


def test_the_last_posts_count_after_a_gap(replay, tmp_path):
    busy = [post for turn in range(10) for post in burst(FLOOD, prefix=f"turn{turn}")]
    assert replay(busy + burst(COMET, 10, start=START + timedelta(hours=3))) == 0
    assert story_about(lines(tmp_path, "stories.jsonl"), COMET)["post_count"] == 10
