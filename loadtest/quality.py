"""Replays the labelled streams and prints their scores. Other flags are passed on to `hubbub replay`."""

import argparse
import json
import subprocess
import sys
import tempfile
from importlib import import_module
from pathlib import Path

from hubbub_service.cli.output.terminal import print_table
from loadtest.data import SHARED, score_folder

STREAMS = ["day", "events", "crises", "headlines", "firehose"]
STEPS = ["admission", "cooccurrence", "tracking", "ranking"]
FIGURES = ["f1", "recall", "per_event", "delay", "in_top", "routine", "stories"]
# Runs the command line with some constants changed.
_REPLAY = """
import importlib, json, sys
for name, value in json.loads(sys.argv.pop(1)).items():
    step, constant = name.split(".")
    setattr(importlib.import_module(f"hubbub.stories.{step}.rules"), constant, value)
from hubbub_service.cli import main
sys.exit(main())
"""


def stream_file(name: str) -> Path:
    path = SHARED / "posts" / f"{name}.jsonl.gz"
    if not path.exists():
        sys.exit(f"This needs the labelled stream {path}, which is not part of the repository.")
    return path


def rule(text: str) -> tuple[str, float]:
    name, _, value = text.partition("=")
    step, _, constant = name.partition(".")
    if step not in STEPS or not hasattr(import_module(f"hubbub.stories.{step}.rules"), constant):
        raise argparse.ArgumentTypeError(f"{name!r} is no constant of the rules of {', '.join(STEPS)}")
    return name, json.loads(value)


def score(name: str, rules: dict[str, float], flags: list[str]) -> dict[str, float]:
    stream = stream_file(name)
    with tempfile.TemporaryDirectory() as out:
        replay = [sys.executable, "-c", _REPLAY, json.dumps(rules), "replay", stream, "--out", out, *flags]
        done = subprocess.run(replay, capture_output=True, text=True, check=False)
        if done.returncode:
            sys.exit(done.stderr)
        return score_folder(stream, out)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--streams", nargs="+", default=STREAMS, metavar="NAME")
    parser.add_argument(
        "--rule", type=rule, action="append", default=[], help="as tracking.MERGE=0.5; may be repeated"
    )
    options, flags = parser.parse_known_args()
    scores = {name: score(name, dict(options.rule), flags) for name in options.streams}
    rows = [[name, *(str(found.get(figure, "")) for figure in FIGURES)] for name, found in scores.items()]
    print_table(["stream", *FIGURES], rows)


if __name__ == "__main__":
    main()
