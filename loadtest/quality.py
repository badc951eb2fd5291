"""Replays the labelled streams and prints their scores. Other flags are passed on to `hubbub replay`."""

import argparse
import json
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from os import cpu_count
from pathlib import Path

from hubbub_service.cli.output.terminal import print_table
from loadtest.data import SHARED, absence_of, morning_groups, score_folder, score_lists
from loadtest.other_names import with_other_names

STREAMS = ["day", "events", "crises", "headlines", "firehose", "threads"]
STEPS = ["admission", "cooccurrence", "tracking", "ranking", "presentation"]
FIGURES = ["f1", "recall", "per_event", "delay", "in_top", "routine", "stories"]
LIST_FIGURES = [
    "precision",
    "real",
    "news",
    "breaking",
    "delay",
    "entries",
    "flicker",
    "category",
    "recap_real",
    "recap_news",
]
# Runs the command line with some constants changed, and perhaps with other weights.
_REPLAY = """
import importlib, json, pathlib, sys
from hubbub.text import traits
traits.WEIGHTS_FILE = pathlib.Path(sys.argv.pop(1) or traits.WEIGHTS_FILE)
for name, value in json.loads(sys.argv.pop(1)).items():
    step, constant = name.split(".")
    setattr(importlib.import_module(f"hubbub.stories.{step}.rules"), constant, value)
from hubbub_service.cli import main
sys.exit(main())
"""


def stream_file(name: str) -> Path:
    path = SHARED / "posts" / f"{name}.jsonl.gz"
    if not path.exists():
        sys.exit(absence_of(path))
    return path


def rule(text: str) -> tuple[str, float]:
    name, _, value = text.partition("=")
    step, _, constant = name.partition(".")
    if step not in STEPS or not hasattr(import_module(f"hubbub.stories.{step}.rules"), constant):
        raise argparse.ArgumentTypeError(f"{name!r} is no constant of the rules of {', '.join(STEPS)}")
    return name, json.loads(value)


def replay(
    stream: Path, out: Path, rules: dict[str, float], flags: list[str], weights: Path | None = None
) -> Path:
    command = [
        sys.executable,
        "-c",
        _REPLAY,
        weights or "",
        json.dumps(rules),
        "replay",
        stream,
        "--out",
        out,
    ]
    done = subprocess.run([*command, *flags], capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(done.stderr)
    return out


def score(name: str, rules: dict[str, float], flags: list[str]) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as out:
        return score_folder(stream_file(name), replay(stream_file(name), Path(out), rules, flags))


def score_mornings(
    rules: dict[str, float], flags: list[str], held_out: Path | None, other_names: bool
) -> dict[str, float]:
    """With `held_out`, each morning gets the weights in that folder that were fitted without it."""

    def run(morning: tuple[int, Path]) -> tuple[Path, Path]:
        group, stream = morning
        source = with_other_names(stream, Path(out, f"{stream.name}.jsonl")) if other_names else stream
        weights = held_out and held_out / f"without-{group}.tsv"
        return stream, replay(source, Path(out, stream.name), rules, ["--every", "2m", *flags], weights)

    mornings = [(number, stream) for number, group in enumerate(morning_groups()) for stream in group]
    with tempfile.TemporaryDirectory() as out, ThreadPoolExecutor(cpu_count()) as pool:
        return score_lists(pool.map(run, mornings))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--streams", nargs="+", default=["mornings", *STREAMS], metavar="NAME")
    parser.add_argument(
        "--held-out", type=Path, metavar="FOLDER", help="the weights that `make quality` fits"
    )
    parser.add_argument(
        "--rule", type=rule, action="append", default=[], help="as tracking.MERGE=0.5; may be repeated"
    )
    parser.add_argument("--other-names", action="store_true", help="respell every name in the mornings")
    options, flags = parser.parse_known_args()
    rules, streams = dict(options.rule), [name for name in options.streams if name != "mornings"]
    if "mornings" in options.streams:
        found = score_mornings(rules, flags, options.held_out, options.other_names)
        title = "The mornings, " + (
            "each left out of the fitting" if options.held_out else "with the shipped weights"
        )
        print_table(LIST_FIGURES, [[str(found.get(figure, "")) for figure in LIST_FIGURES]], title)
    if streams:
        with ThreadPoolExecutor(cpu_count()) as pool:
            scores = zip(streams, pool.map(lambda name: score(name, rules, flags), streams), strict=True)
            rows = [[name, *(str(found.get(figure, "")) for figure in FIGURES)] for name, found in scores]
        print_table(["stream", *FIGURES], rows)


if __name__ == "__main__":
    main()
