"""Runs the workers through schedules of faults, and prints the seeds that break a promise."""

import argparse
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from tests.simulation.schedule import simulate


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.simulation", description=__doc__)
    parser.add_argument("--seeds", type=int, default=1, help="how many to run; one alone prints its trace")
    parser.add_argument("--first", type=int, default=0, metavar="SEED", help="the seed to start at")
    arguments = parser.parse_args()
    seeds, failures, counts = range(arguments.first, arguments.first + arguments.seeds), 0, Counter()
    with ProcessPoolExecutor() as pool:
        for outcome in pool.map(simulate, seeds, chunksize=10):
            counts += outcome.counts
            if len(seeds) == 1:
                print(*outcome.trace, sep="\n")
            if outcome.failure:
                failures += 1
                print(f"seed {outcome.seed}: {outcome.failure}", flush=True)
    print(", ".join(f"{count:,} {kind}" for kind, count in sorted(counts.items())))
    print(f"{failures:,} of {len(seeds):,} schedules failed.")
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main())
