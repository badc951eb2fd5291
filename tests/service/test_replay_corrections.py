"""A replay's files show no text that was withdrawn or edited after it was written out."""

from datetime import UTC, datetime, timedelta

import pytest

from hubbub.replay.run import Replay
from hubbub_schemas.posts import Deletion
from hubbub_schemas.replay import ReplaySummary
from hubbub_schemas.settings import DetectionSettings
from hubbub_service.replay.results import open_results
from tests.support.stories import CARD, EXTRACTOR, FLOOD, HOUR, chatter, mixed, news, post

REPORT = post("report", 0, CARD["title"], author="desk", other_ids=["local"], links=[CARD])
EDIT = {
    "text": REPORT.text.replace("breaks", "threatens"),
    "links": None,
    "edited_at": REPORT.time + timedelta(days=1),
}


@pytest.mark.parametrize(
    "last", [None, Deletion(id="local"), Deletion(id="desk", scope="author"), REPORT.model_copy(update=EDIT)]
)
def test_the_files_are_corrected(tmp_path, last):
    copies = [post("repost", 2, REPORT.text, repost_of="report")]
    items = [
        *mixed([REPORT], copies, news(FLOOD, start=1), chatter(50, span=2 * HOUR)),
        *filter(None, [last]),
    ]
    summary = ReplaySummary(files=[])
    with open_results(tmp_path) as results:
        replay = Replay(EXTRACTOR, DetectionSettings(), 600, 1, results, datetime.now(UTC))
        replay.run(items, summary, lambda _: None)
        results.finish(summary)
    for name in ("events.jsonl", "top.jsonl", "stories.jsonl"):
        text = (tmp_path / name).read_text()
        assert (REPORT.text in text) == (CARD["url"] in text) == (last is None)
        assert (EDIT["text"] in text) == hasattr(last, "text")
