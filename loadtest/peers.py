"""Runs two open detectors and Hubbub on the firehose, and prints their speed and story scores."""

import argparse
import csv
import logging
import tempfile
import time
from pathlib import Path

from hubbub_service.cli.output.terminal import print_table
from loadtest import quality, replay
from loadtest.data import FIREHOSE, score_folder
from loadtest.peer_detectors import Labels, first_story_detection, text_clust
from loadtest.service.posts import firehose

# The settings that were tried for each, the one with the best f1 first.
SETTINGS = {
    first_story_detection: [
        {"threshold": 0.6, "window": 2_000},
        {"threshold": 0.5, "window": 2_000},
        {"threshold": 0.7, "window": 2_000},
        {"threshold": 0.5, "window": 10_000},
        {"threshold": 0.6, "window": 10_000},
    ],
    text_clust: [
        {"radius": 0.6, "fading": 0.001},
        {"radius": 0.6, "fading": 0.003},
        {"radius": 0.75, "fading": 0.003},
    ],
}
FIGURES = ("f1", "recall", "per_event")


def score(ids: list[str], labels: Labels) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as out:
        with Path(out, "tags.csv").open("w", newline="") as file:
            tags = [row for row in zip(ids, labels, strict=True) if row[1] is not None]
            csv.writer(file).writerows([("post_id", "story_id"), *tags])
        return score_folder(FIREHOSE, out)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--search", action="store_true", help="run every setting, not only the best")
    tried = slice(None if parser.parse_args().search else 1)
    logging.disable(logging.INFO)
    posts = firehose()
    ids, texts = ([post[field] for post in posts] for field in ("id", "text"))
    seconds, _ = replay.replay(quality.stream_file("firehose"))
    results = [("hubbub replay", seconds, quality.score("firehose", {}, []))]
    for detect, settings in SETTINGS.items():
        for setting in settings[tried]:
            started = time.process_time()
            labels = detect(texts, **setting)
            results.append(
                (f"{detect.__name__} {setting}", time.process_time() - started, score(ids, labels))
            )
    print_table(
        ["", "posts a CPU s", "times Hubbub's cost", *FIGURES],
        [
            [name, round(len(posts) / cost), round(cost / seconds, 1), *(found[figure] for figure in FIGURES)]
            for name, cost, found in results
        ],
    )


if __name__ == "__main__":
    main()
