"""Fits the shipped weights to all the mornings. `make quality` scores weights that left some of them out."""

import argparse
import sys
from multiprocessing import Pool
from pathlib import Path

from hubbub.text.traits import WEIGHTS_FILE, weights
from loadtest.data import morning_groups
from scripts.news_model.examples import categorised_examples, examples_of
from scripts.news_model.fitting import Fitter
from scripts.news_model.vocabulary import embeddings, ordinary_words


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--dictionary", type=Path, help="a word on each line; if unset, the words stay the same"
    )
    parser.add_argument(
        "--held-out", type=Path, metavar="FOLDER", help="write there a file without each group"
    )
    parser.add_argument("--keep", action="store_true", help="leave the shipped weights as they are")
    options, groups = parser.parse_args(), morning_groups()
    if options.dictionary and not options.dictionary.is_file():
        sys.exit(f"There is no {options.dictionary}. On Debian: apt-get install wamerican")
    with Pool() as pool:
        mornings = [pool.map(examples_of, group) for group in groups]
    streams = [stream for group in groups for stream in group]
    words = ordinary_words(streams, options.dictionary) if options.dictionary else list(weights()["word"])
    fitter = Fitter(mornings, categorised_examples(), words, embeddings(words))
    numbers = tuple(range(len(groups)))
    if options.held_out:
        options.held_out.mkdir(parents=True, exist_ok=True)
        for left_out in numbers:
            text = fitter.weights_file(tuple(number for number in numbers if number != left_out))
            (options.held_out / f"without-{left_out}.tsv").write_text(text, encoding="utf-8")
    if not options.keep:
        WEIGHTS_FILE.write_text(fitter.weights_file(numbers), encoding="utf-8")


if __name__ == "__main__":
    main()
