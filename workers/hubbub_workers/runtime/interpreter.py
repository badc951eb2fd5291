"""The interpreter's settings for a process that runs for long: its log, threads and garbage collector."""

import gc
import logging
import sys


def configure_interpreter(log_level: str) -> None:
    logging.basicConfig(level=logging.WARNING, format="%(asctime)s %(levelname)s %(message)s")
    for package in ("hubbub", "hubbub_workers", "hubbub_service"):
        logging.getLogger(package).setLevel(log_level.upper())
    # The event loop must get the interpreter back soon from a busy engine thread, but each switch costs.
    sys.setswitchinterval(0.001)
    # A collection stalls everything, and posts make many objects but hardly a cycle. So a batch's own objects
    # start none, and those that have survived one are seldom looked at again.
    gc.set_threshold(100_000, 100, 10)
