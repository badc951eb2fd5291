"""Compares the CPU time of a whole `hubbub replay` with the floor: merely parsing and splitting the posts."""

import argparse
import gzip
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from random import Random

from hubbub_service.cli.output.terminal import print_table
from loadtest.quality import stream_file

RSS_UNITS_PER_MB = 2**20 if sys.platform == "darwin" else 2**10
DELETE_EVERY, DELETE_AMONG = 10, 50_000


def floor(path: Path) -> tuple[float, int]:
    """The CPU seconds that merely parsing and splitting the posts takes, and the number of posts."""
    split, posts, started = re.compile(r"[#@$]?\w+").findall, 0, time.process_time()
    with gzip.open(path, "rt", encoding="utf-8") as lines:
        for line in lines:
            split(json.loads(line)["text"].lower())
            posts += 1
    return time.process_time() - started, posts


def replay(path: Path, *flags: str) -> tuple[float, float]:
    """CPU seconds and peak MB of the whole process, start-up and outputs included."""
    with tempfile.TemporaryDirectory() as out:
        command = [Path(sys.executable).with_name("hubbub"), "replay", path, "--out", out, *flags]
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"The replay failed. Run `hubbub replay {path}` to see why.")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / RSS_UNITS_PER_MB


def with_deletions(path: Path, folder: str) -> Path:
    """A copy in which every tenth post is followed by the deletion of a random recent post."""
    copy, ids, random = Path(folder, "deletions.jsonl.gz"), [], Random(0)
    with gzip.open(path, "rb") as lines, gzip.open(copy, "wb", compresslevel=1) as written:
        for number, line in enumerate(lines, 1):
            ids.append(json.loads(line)["id"])
            written.write(line.rstrip() + b"\n")
            if number % DELETE_EVERY == 0:
                deleted = ids.pop(-random.randint(1, min(len(ids), DELETE_AMONG)))
                written.write(json.dumps({"delete": deleted}).encode() + b"\n")
    return copy


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, nargs="?", help="gzipped JSON lines; firehose if left out")
    parser.add_argument("--measures", nargs="*", default=[], help="also replay with each of these")
    options = parser.parse_args()
    path = options.file or stream_file("firehose")
    before, posts = floor(path)
    runs = {"hubbub replay": replay(path)}
    # The machine's speed drifts, so the floor is the mean of a run before the replay and a run after it.
    least = (before + floor(path)[0]) / 2
    with tempfile.TemporaryDirectory() as folder:
        runs["a tenth deleted"] = replay(with_deletions(path, folder))
    runs |= {f"--measure {measure}": replay(path, "--measure", measure) for measure in options.measures}
    rows = [
        [name, round(seconds, 1), round(posts / seconds), round(seconds / least, 1), round(peak) or ""]
        for name, (seconds, peak) in ({"floor": (least, 0)} | runs).items()
    ]
    print_table(["", "CPU s", "posts a CPU s", "times the floor", "peak MB"], rows)


if __name__ == "__main__":
    main()
