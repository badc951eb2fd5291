"""The README's program finds stories in a file, as a newcomer would run it."""

import csv
import runpy
from itertools import islice

from hubbub_workers.sources.demo.stream import demo_posts
from tests.test_docs import ROOT, blocks


def test_the_program_labels_a_table_of_posts(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    with (tmp_path / "posts.csv").open("w", newline="", encoding="utf-8") as file:
        rows = [(post.time, post.author, post.text) for post in islice(demo_posts(), 400)]
        csv.writer(file).writerows([("date", "user", "message"), *rows])
    (program,) = blocks(ROOT / "README.md", "python")
    (tmp_path / "program.py").write_text(program, encoding="utf-8")

    names = runpy.run_path("program.py")

    best = names["result"].stories[0]
    assert best.title in capsys.readouterr().out
    assert (names["frame"]["story"] == best.id).sum() == best.post_count
