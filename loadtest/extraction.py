"""Measures the extractor's start-up, its CPU time a post, and its memory under ever new words."""

import argparse
import gzip
import random
import resource
import string
import sys
import time
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path

from hubbub.text import Extractor
from hubbub.text.languages import known_languages
from hubbub_schemas.posts import Post
from hubbub_service.cli.output.terminal import print_table
from loadtest.data import FIREHOSE

BATCH_SIZE = 500
ROUND_SIZE = 50_000


def read_posts(path: Path) -> Iterator[Post]:
    with gzip.open(path) as lines:
        yield from map(Post.model_validate_json, lines)


def novel_posts(rng: random.Random) -> Iterator[Post]:
    """Ten words a post that were never seen before, in all languages."""
    languages = sorted(known_languages())
    for _ in range(ROUND_SIZE):
        text = " ".join("".join(rng.choices(string.ascii_letters, k=9)) for _ in range(10))
        yield Post(text=text, lang=rng.choice(languages))


def measure(name: str, extractor: Extractor, posts: Iterable[Post]) -> list[str]:
    remaining, count, seconds = iter(posts), 0, 0.0
    while batch := list(islice(remaining, BATCH_SIZE)):
        started = time.process_time()
        extractor.extract(batch)
        seconds += time.process_time() - started
        count += len(batch)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return [name, f"{count:,}", f"{seconds:.2f}", f"{seconds / count * 1e6:,.1f}", f"{peak:.0f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, nargs="?", default=FIREHOSE, help="gzipped JSON lines")
    parser.add_argument("--novel-rounds", type=int, default=3)
    options = parser.parse_args()

    extractor, rng = Extractor(), random.Random(0)
    rows = [
        measure("first post", extractor, [Post(text="Floodwater closes the bridge")]),
        measure("whole file", extractor, read_posts(options.file)),
    ]
    measure("warming up", extractor, islice(read_posts(options.file), ROUND_SIZE))
    rows.append(measure("known words", extractor, islice(read_posts(options.file), ROUND_SIZE)))
    rows += [measure("new words", extractor, novel_posts(rng)) for _ in range(options.novel_rounds)]
    print_table(["input", "posts", "CPU s", "µs a post", "peak MB"], rows)


if __name__ == "__main__":
    main()
