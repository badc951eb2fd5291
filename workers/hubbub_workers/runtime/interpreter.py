"""The interpreter's settings for a process that runs for long: its log, threads and garbage collector."""

import gc
import logging
import sys


def configure_interpreter(log_level: str) -> None:
    logging.basicConfig(level=logging.WARNING, format="%(asctime)s %(levelname)s %(message)s")
    for package in ("hubbub", "hubbub_workers", "hubbub_service"):
        logging.getLogger(package).setLevel(log_level.upper())
    # The event loop must get the GIL back soon from a busy engine thread. A shorter interval wastes CPU time.
    sys.setswitchinterval(0.001)
    # A garbage collection stops every thread, and posts make many objects but hardly any cycles. So the first
    # threshold is above what one batch allocates, and older objects are seldom scanned.
    gc.set_threshold(100_000, 100, 10)
