"""Plays a stream again and again, later and with new words each round, and measures what grows."""

import argparse
import gc
import re
import resource
import string
import time
from collections.abc import Iterator
from datetime import timedelta
from itertools import islice, repeat
from pathlib import Path
from random import Random

from hubbub.replay.run import BATCH_POSTS
from hubbub.stories.hosted import HostedDetector
from hubbub.text import Extractor
from hubbub.text.languages import frequencies
from hubbub_schemas.posts import Post
from hubbub_schemas.settings import DetectionSettings
from hubbub_service.cli.output.terminal import print_table
from loadtest.extraction import read_posts
from loadtest.quality import stream_file
from loadtest.replay import RSS_UNITS_PER_MB

# Words this common stay as they are, as they do in a real stream. Zipf 4.
COMMON = 1e-5
ROUNDS = 10
_WORD = re.compile(r"[A-Za-z]{4,}")


def renewed(path: Path, turn: int, shift: timedelta) -> Iterator[Post]:
    """The posts with every rare word, name and hashtag respelled, in another way each turn."""
    letters = "".join(Random(turn).sample(string.ascii_lowercase, 26))
    cipher = str.maketrans(string.ascii_letters, letters + letters.upper())
    frequency = frequencies("en").of

    def respell(word: re.Match[str]) -> str:
        return (
            word[0] if word[0] == "http" or frequency(word[0].lower()) > COMMON else word[0].translate(cipher)
        )

    for post in read_posts(path):
        assert post.time
        post.id, post.time, post.text = f"{turn}-{post.id}", post.time + shift, _WORD.sub(respell, post.text)
        yield post


def extent(path: Path) -> tuple[timedelta, int]:
    """The time that a file spans, and its number of posts."""
    times = [post.time for post in read_posts(path) if post.time]
    return max(times) - min(times), len(times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, nargs="?", help="gzipped JSON lines; firehose if left out")
    parser.add_argument("--rounds", type=int, default=ROUNDS)
    options = parser.parse_args()
    path = options.file or stream_file("firehose")
    span, count = extent(path)

    gc.set_threshold(200_000, 50, 100)  # as in a replay
    extractor, detector, rows = Extractor(), HostedDetector(DetectionSettings()), []
    costs: list[float] = []
    for turn in range(options.rounds):
        posts, seconds, events = renewed(path, turn, turn * span), 0.0, 0
        began = time.process_time()
        while batch := list(islice(posts, BATCH_POSTS)):
            started = time.process_time()
            detector.add_posts(zip(batch, extractor.extract(batch), repeat(time.time())))
            events += len(detector.take_events())
            detector.take_changed_stories(among=())
            seconds += time.process_time() - started
        # Making the posts is the same work in every round, so it shows how fast the machine was meanwhile.
        costs.append(seconds / (time.process_time() - began - seconds))
        status, checkpoint = detector.status(), len(detector.dump())
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // RSS_UNITS_PER_MB
        micros, stories = round(seconds / count * 1e6, 1), status.tables["stories"].size
        growth = round(costs[-1] / costs[0], 2)
        rows.append([status.posts, micros, growth, peak, round(checkpoint / 2**20, 1), events, stories])
    print_table(["posts", "µs a post", "times the first", "peak MB", "state MB", "events", "stories"], rows)


if __name__ == "__main__":
    main()
