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

from hubbub_service.cli.output.terminal import print_table
from loadtest.quality import stream_file

RSS_UNITS_PER_MB = 2**20 if sys.platform == "darwin" else 2**10


def floor(path: Path) -> tuple[float, int]:
    """CPU seconds, and the number of posts."""
    split, posts, started = re.compile(r"[#@$]?\w+").findall, 0, time.process_time()
    with gzip.open(path, "rt", encoding="utf-8") as lines:
        for line in lines:
            split(json.loads(line)["text"].lower())
            posts += 1
    return time.process_time() - started, posts


def replay(path: Path) -> tuple[float, float]:
    """CPU seconds and peak MB of the whole process, start-up and outputs included."""
    with tempfile.TemporaryDirectory() as out:
        command = [Path(sys.executable).with_name("hubbub"), "replay", path, "--out", out]
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"The replay failed. Run `hubbub replay {path}` to see why.")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / RSS_UNITS_PER_MB


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, nargs="?", help="gzipped JSON lines; firehose if left out")
    path = parser.parse_args().file or stream_file("firehose")
    before, posts = floor(path)
    seconds, peak = replay(path)
    least = (before + floor(path)[0]) / 2
    print_table(
        ["", "CPU s", "posts a CPU s", "times the floor", "peak MB"],
        [
            ["floor", round(least, 2), round(posts / least), 1, ""],
            [
                "hubbub replay",
                round(seconds, 2),
                round(posts / seconds),
                round(seconds / least, 1),
                f"{peak:.0f}",
            ],
        ],
    )


if __name__ == "__main__":
    main()
