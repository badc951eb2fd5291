"""Small invented files in the layouts of people's tools. `exports/expected.json` says what each holds."""

import json
from datetime import datetime
from pathlib import Path

import pytest

from hubbub_schemas.posts import Post
from hubbub_service.cli import main
from hubbub_workers.files import read_posts

FOLDER = Path(__file__).parent / "exports"
EXPECTED = json.loads((FOLDER / "expected.json").read_text(encoding="utf-8"))


def asking_for(key):
    return pytest.mark.parametrize("name", [name for name, case in EXPECTED.items() if key in case])


def listed(value):
    return [value] if isinstance(value, str) else value or []


@asking_for("one_post")
def test_an_export_gives_its_posts_with_no_flags(name):
    reader, known = read_posts([FOLDER / name]), EXPECTED[name]["one_post"]
    posts = list(reader)
    assert all(isinstance(post, Post) and post.text for post in posts)
    assert len({post.id for post in posts}) == EXPECTED[name]["posts"]
    parts = listed(known["text_has"])
    (post,) = [post for post in posts if all(part in " ".join(post.text.split()) for part in parts)]
    assert abs(post.time - datetime.fromisoformat(known["time"])).total_seconds() < 1
    if authors := listed(known.get("author")):
        assert post.author in authors
    assert not [part for part in listed(known.get("text_lacks")) if any(part in each.text for each in posts)]
    assert len(reader.understood) == 1


@asking_for("story_has")
def test_an_export_gives_its_story(name, tmp_path):
    assert not main(["replay", str(FOLDER / name), "--out", str(tmp_path)])
    stories = map(json.loads, (tmp_path / "stories.jsonl").read_text(encoding="utf-8").splitlines())
    word, least = EXPECTED[name]["story_has"].casefold(), EXPECTED[name]["story_posts"]
    sizes = [
        story["post_count"]
        for story in stories
        if word in " ".join([story["headline"], *(each["name"] for each in story["entities"])]).casefold()
    ]
    assert least <= max(sizes, default=0) <= 2 * least


@asking_for("heaviest")
def test_an_edge_list_gives_its_heaviest_subgraph(name, capsys):
    known = EXPECTED[name]["heaviest"]
    assert not main(["graph", "heaviest", str(FOLDER / name), "-k", str(len(known["nodes"])), "--json"])
    best = json.loads(capsys.readouterr().out)["subgraphs"][0]
    assert (sorted(best["nodes"]), best["weight"]) == (known["nodes"], known["weight"])


@asking_for("refused")
def test_a_broken_edge_list_is_refused_with_the_cause(name, capsys):
    assert main(["graph", "heaviest", str(FOLDER / name), "-k", "2"]) == 1
    assert EXPECTED[name]["refused"] in capsys.readouterr().err.replace(str(FOLDER), "")
