"""The labelled streams and graphs that the benchmarks read, and their scorer, all outside the project."""

import json
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path

SHARED = Path(__file__).resolve().parents[2] / "shared"
FIREHOSE = SHARED / "posts" / "firehose.jsonl.gz"


def score_folder(stream: Path, out: Path | str) -> dict[str, float]:
    """The scorer's figures for a folder laid out as `hubbub replay` does."""
    return dict(
        json.loads(subprocess.check_output([sys.executable, SHARED / "tools" / "score.py", stream, out]))
    )


def morning_groups() -> list[list[Path]]:
    """The mornings in pairs that are near in time. A pair is left out of fitting together."""
    streams = sorted((SHARED / "mornings").glob("*.jsonl.gz"))
    if not streams:
        sys.exit(
            f"This needs the labelled mornings in {SHARED / 'mornings'}, which are not in the repository."
        )
    return [streams[start : start + 2] for start in range(0, len(streams), 2)]


def score_lists(runs: Iterable[tuple[Path, Path]]) -> dict[str, float]:
    """The pooled figures of the live list, for mornings and the folders of their replays."""
    paths = [path for run in runs for path in run]
    return dict(
        json.loads(subprocess.check_output([sys.executable, SHARED / "tools" / "score_list.py", *paths]))
    )
