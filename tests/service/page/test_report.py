import json
from html.parser import HTMLParser

from hubbub_service.cli import main
from tests.support.hostile import MARKUP, hostile_posts
from tests.support.posts import three_stories


class Report(HTMLParser):
    def __init__(self, items, folder):
        super().__init__()
        self.tags, self.addresses, self.data, self._is_data = [], [], None, False
        (folder / "posts.jsonl").write_text("\n".join(map(json.dumps, items)))
        assert main(["replay", str(folder / "posts.jsonl"), "--out", str(folder)]) == 0
        self.feed((folder / "report.html").read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.addresses += [value for name, value in attrs if name in ("src", "href")]
        self._is_data = ("id", "data") in attrs

    def handle_data(self, data):
        if self._is_data:
            self.data, self._is_data = json.loads(data), False


def test_holds_the_stories_most_prominent_first_and_refers_to_no_other_file(tmp_path):
    report = Report(three_stories(), tmp_path)
    written = [json.loads(line) for line in (tmp_path / "stories.jsonl").read_text().splitlines()]
    assert {story["id"] for story in report.data["stories"]} == {story["id"] for story in written}
    importances = [story["importance"] for story in report.data["stories"]]
    assert importances == sorted(importances, reverse=True)
    assert (report.data["summary"]["posts"], len(importances)) == (90, 3)
    assert {address.partition(":")[0] for address in report.addresses} == {"data"}


def test_a_post_cannot_end_the_element_that_holds_it(tmp_path):
    report = Report(hostile_posts(), tmp_path)
    assert MARKUP in report.data["stories"][0]["posts"][0]["text"]
    assert not {"b", "i", "u", "svg"} & set(report.tags)
