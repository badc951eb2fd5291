"""The labelled streams and graphs that the benchmarks read, and their scorer, all outside the project."""

import json
import os
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path

_VARIABLE = "HUBBUB_BENCHMARK_DATA"
SHARED = Path(os.environ.get(_VARIABLE) or Path(__file__).resolve().parents[2] / "shared").resolve()
FIREHOSE = SHARED / "posts" / "firehose.jsonl.gz"


def absence_of(path: Path) -> str:
    """The message for a data set that is not there."""
    return f"There is no {path}. Set {_VARIABLE} to the folder that docs/data-sets.md describes."


def _score(script: str, *paths: Path | str) -> dict[str, float]:
    if not (scorer := SHARED / "tools" / script).exists():
        sys.exit(absence_of(scorer))
    return dict(json.loads(subprocess.check_output([sys.executable, scorer, *paths])))


def score_folder(stream: Path, out: Path | str) -> dict[str, float]:
    """The scorer's figures for a folder laid out as `hubbub replay` does."""
    return _score("score.py", stream, out)


def morning_groups() -> list[list[Path]]:
    """The mornings in pairs that are near in time. A pair is left out of fitting together."""
    streams = sorted((SHARED / "mornings").glob("*.jsonl.gz"))
    if not streams:
        sys.exit(absence_of(SHARED / "mornings" / "*.jsonl.gz"))
    return [streams[start : start + 2] for start in range(0, len(streams), 2)]


def score_lists(runs: Iterable[tuple[Path, Path]]) -> dict[str, float]:
    """The pooled figures of the live list, for mornings and the folders of their replays."""
    return _score("score_list.py", *(path for run in runs for path in run))
