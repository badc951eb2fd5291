"""Finds the stories among the rows of a data frame or a list."""

import logging
import sys
from collections.abc import Callable
from datetime import UTC, datetime
from io import BytesIO

from hubbub.formats.inputs.keywords import refuse_unknown, settings_among
from hubbub.formats.inputs.python_values import rows_of
from hubbub.formats.inputs.records import UNDATED
from hubbub.formats.inputs.rows import RowPosts
from hubbub.formats.records import NO_TEXT
from hubbub.frames.found import FoundStories
from hubbub.replay.results import Results
from hubbub.replay.run import Replay
from hubbub.text import Extractor
from hubbub_schemas.errors import InputError
from hubbub_schemas.file_settings import FileSettings
from hubbub_schemas.posts import Post
from hubbub_schemas.replay import ReplayedStory, ReplaySummary
from hubbub_schemas.settings import DetectionSettings, ExtractionSettings, ReplaySettings, StreamSettings

_logger = logging.getLogger(__name__)


def find_stories(
    posts: object,
    *,
    text_column: str | int | None = None,
    time_column: str | int | None = None,
    id_column: str | int | None = None,
    author_column: str | int | None = None,
    progress: bool | Callable[[int, int], None] = False,
    **settings: object,
) -> FoundStories:
    """Finds the stories in a pandas or Polars frame, or in any iterable of dicts, strings or posts.

    Columns that are not named are found by their names and values, and "none" means that there is no such
    column. The rows may be in any order. `progress` is True for a line on standard error, or a function that
    gets the posts done and their total. `settings` are the flags of `hubbub replay` for reading posts and
    finding entities and stories, as `threshold=0.2`, `memory="6h"` or `time_zone="Europe/Oslo"`.

    Raises InputError, which is a ValueError, if the input or a setting cannot be used.
    """
    refuse_unknown(settings, FileSettings, ExtractionSettings, DetectionSettings, StreamSettings)
    settings.update(
        text_column=text_column, time_column=time_column, id_column=id_column, author_column=author_column
    )
    detection, extraction = (
        settings_among(settings, DetectionSettings),
        settings_among(settings, ExtractionSettings),
    )
    max_streams = settings_among(settings, StreamSettings).max_streams
    rows = RowPosts(rows_of(posts), settings_among(settings, FileSettings), UNDATED)
    _require_usable(rows, max_streams)

    results, summary, total = Results(BytesIO(), BytesIO()), ReplaySummary(files=[]), len(rows.items)
    report = progress if callable(progress) else _print_progress if progress else lambda *_: None
    replay = Replay(
        Extractor(extraction), detection, ReplaySettings().every, max_streams, results, datetime.now(UTC)
    )
    replay.run((item for _, item in rows.items), summary, lambda done: report(done, total))
    report(total, total)

    by_stream = len(summary.streams) > 1
    stories = _stories(results, by_stream)
    labels, clashes = _labels(rows, results, by_stream)
    warnings = _warnings(rows, summary, clashes)
    for warning in warnings:
        _logger.warning("%s", warning)
    why_no_stories = None if stories else _why_no_stories(summary)
    return FoundStories(stories, labels, rows.notes + warnings, rows.rejected, why_no_stories)


def _require_usable(rows: RowPosts, max_streams: int) -> None:
    rejection = next((each for each in rows.rejected if each.reason != NO_TEXT), None)
    if rejection and not rows.items:
        raise InputError(
            f"No row could be read as a post. In {rejection.place}, {rejection.reason}. "
            "Name other columns with text_column= or time_column=, give time_zone= if a zone is the trouble, "
            "or time_column='none'."
        )
    if (streams := len({item.stream for _, item in rows.items})) > max_streams:
        raise InputError(
            f"The posts name {streams:,} streams. Drop the column `stream`, or raise max_streams=."
        )


def _print_progress(done: int, total: int) -> None:
    """A carriage return redraws the line in a terminal and in a notebook alike."""
    line = f"\rFinding stories: {done:,} of {total:,} posts"
    print(line, end="\n" if done == total else "", file=sys.stderr, flush=True)


def _unique_id(stream: str, story_id: str, by_stream: bool) -> str:
    """Each stream numbers its own stories."""
    return f"{stream}/{story_id}" if by_stream else story_id


def _stories(results: Results, by_stream: bool) -> list[ReplayedStory]:
    stories = []
    for fields in results.recap.in_order():
        if results.has_corrections:
            results.quoted[fields["stream"]].correct(fields)
        story = ReplayedStory.model_validate(fields)
        story.id = _unique_id(story.stream, story.id, by_stream)
        for milestone in story.timeline:
            milestone.story = milestone.story and _unique_id(story.stream, milestone.story, by_stream)
        stories.append(story)
    return stories


def _labels(rows: RowPosts, results: Results, by_stream: bool) -> tuple[list[str | None], int]:
    """Each row's story, and how many rows were ignored for having an earlier id with a different text."""
    tags = {(stream, post_id): story_id for post_id, story_id, stream in results.final_tags()}
    labels: list[str | None] = [None] * rows.row_count
    first_with_id: dict[tuple[str, str], Post] = {}
    clashes = 0
    for row, post in rows.items:
        if not isinstance(post, Post):
            continue
        first = first_with_id.setdefault(key := (post.stream, post.id), post)
        if first.text != post.text and not (first.edited_at or post.edited_at):
            clashes += 1
        elif key in tags and labels[row] is None:
            labels[row] = _unique_id(post.stream, tags[key], by_stream)
    return labels, clashes


def _warnings(rows: RowPosts, summary: ReplaySummary, clashes: int) -> list[str]:
    """A sentence for each kind of row that did not count."""
    warnings = []
    if rows.rejected:
        first = rows.rejected[0]
        warnings.append(
            f"Rows that could not be read: {len(rows.rejected):,}. In {first.place}, {first.reason}."
        )
    if clashes:
        warnings.append(
            f"Rows that did not count, having another's id: {clashes:,}. Give id_column='none' to count them."
        )
    if summary.late:
        warnings.append(f"Posts that did not count, being dated too far from the others: {summary.late:,}.")
    return warnings


def _why_no_stories(summary: ReplaySummary) -> str:
    if not summary.posts:
        return "There are no posts with a text."
    # The detector's first sentence gives the cause. The rest is advice for the operator of a server.
    cause = (
        (summary.why_no_stories or "")
        .partition(". ")[0]
        .replace("have arrived", "were given")
        .replace("has arrived", "was given")
    )
    return (
        f"{cause}. A story needs several posts, close in time and in different words, that share three "
        "entities. Give more posts, check the columns that were taken, or try a lower threshold=."
    )
