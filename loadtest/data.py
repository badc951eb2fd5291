"""The labelled streams and graphs that the benchmarks read, and their scorer, all outside the project."""

import json
import subprocess
import sys
from pathlib import Path

SHARED = Path(__file__).resolve().parents[2] / "shared"
FIREHOSE = SHARED / "posts" / "firehose.jsonl.gz"


def score_folder(stream: Path, out: str) -> dict[str, float]:
    """The scorer's figures for a folder laid out as `hubbub replay` does."""
    return dict(
        json.loads(subprocess.check_output([sys.executable, SHARED / "tools" / "score.py", stream, out]))
    )
