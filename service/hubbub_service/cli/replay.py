"""Finds the stories of a finished stream in files, and writes its feed, stories and a report to a folder."""

import argparse
import gc
import time
from datetime import UTC, datetime
from pathlib import Path

from hubbub.replay.run import Replay
from hubbub.text import Extractor
from hubbub_schemas.errors import InputError
from hubbub_schemas.replay import ReplayedStory, ReplaySummary
from hubbub_schemas.settings import DetectionSettings, ExtractionSettings, ReplaySettings, StreamSettings
from hubbub_schemas.sources import FileSettings
from hubbub_service.cli.flags import add_flags, settings_from
from hubbub_service.cli.output.progress import progress
from hubbub_service.cli.output.terminal import note, print_table, printable
from hubbub_service.page.report import write_report
from hubbub_service.replay.results import open_results
from hubbub_service.wording import counted, title_source
from hubbub_workers.files import in_time_order

REJECTIONS_SHOWN = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE", help="files or folders of posts, or -")
    add_flags(parser, ReplaySettings, FileSettings, StreamSettings, ExtractionSettings, DetectionSettings)


def run(arguments: argparse.Namespace) -> None:
    settings = settings_from(arguments, ReplaySettings)
    detection = settings_from(arguments, DetectionSettings)
    max_streams = settings_from(arguments, StreamSettings).max_streams
    summary = ReplaySummary(files=[printable(path.name) for path in arguments.files])
    share: float | None = None

    def note_share(done: int, total: int) -> None:
        nonlocal share
        share = done / total if total else None

    items = in_time_order(arguments.files, settings_from(arguments, FileSettings), note_share)
    extractor = Extractor(settings_from(arguments, ExtractionSettings))
    # A replay makes millions of objects and hardly a cycle; the collector would take a third of its time.
    gc.set_threshold(200_000, 50, 100)
    with open_results(settings.out) as results, progress() as report:
        replay = Replay(extractor, detection, settings.every, max_streams, results, datetime.now(UTC))
        replay.run(items, summary, lambda done: report(f"{done:,} posts", share))
        summary.notes, summary.cpu_seconds = list(items.notes), round(time.process_time(), 2)
        for line in items.understood:
            note(line)
        if not summary.posts and summary.rejected:
            _warn(summary)
            raise InputError("Nothing in the input could be read as a post.")
        results.finish(summary)
        write_report(results.folder / "report.html", summary, results.leading_stories())
    _warn(summary)
    _show(summary, results.leading_stories()[: settings.top], settings.out)


def _warn(summary: ReplaySummary) -> None:
    for rejection in summary.rejections[:REJECTIONS_SHOWN]:
        note(f"Rejected {rejection.place}: {rejection.reason}")
    if summary.rejected > REJECTIONS_SHOWN:
        note(f"{summary.rejected - REJECTIONS_SHOWN:,} more were rejected; `hubbub read` shows them.")
    if summary.late:
        note(f"{counted(summary.late, 'post')} did not count, being dated too far from the others.")
    for warning in summary.notes:
        note(warning)


def _show(summary: ReplaySummary, stories: list[ReplayedStory], out: Path) -> None:
    if stories:
        rows = [_row(rank, story, len(summary.streams) > 1) for rank, story in enumerate(stories, 1)]
        print_table(["", "story", "from", "category", "posts", "began (UTC)"], rows, "Top stories")
    elif summary.why_no_stories:
        print(printable(f"No stories. {summary.why_no_stories}"))
    counts = {"repeat": summary.duplicates, "deletion": summary.deletions, "reject": summary.rejected}
    others = ", ".join(counted(count, what) for what, count in counts.items() if count)
    posts = counted(summary.posts, "post") + (f" (and {others})" if others else "")
    print(f"{posts} gave {counted(summary.stories, 'story', 'stories')}.")
    print(printable(f"The report is {out / 'report.html'}; the feed and every story lie beside it."))


def _row(rank: int, story: ReplayedStory, by_stream: bool) -> tuple[object, ...]:
    title = f"{story.stream}: {story.title}" if by_stream else story.title
    began = f"{story.started_at:%Y-%m-%d %H:%M}"
    return rank, title, title_source(story), story.category or "", story.post_count, began
