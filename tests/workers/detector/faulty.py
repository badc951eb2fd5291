"""`hubbub`, but with a fault: the engine raises halfway through a post that says so, and at one threshold."""

import sys

from hubbub.stories import Detector
from hubbub_service.cli import main

count, set_threshold = Detector._count, Detector.set_threshold


def count_and_fail(self, post, extraction, time):
    count(self, post, extraction, time)
    if "poison" in post.id:
        raise ZeroDivisionError("planted")


def set_threshold_and_fail(self, change):
    set_threshold(self, change)
    if change.value == 0.99:
        raise ZeroDivisionError("planted")


if __name__ == "__main__":
    Detector._count, Detector.set_threshold = count_and_fail, set_threshold_and_fail
    sys.exit(main())
