"""What the searches of `hubbub graph` share: --json, --seconds, and Ctrl-C for the best result so far."""

import argparse
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

from pydantic import TypeAdapter, ValidationError

from hubbub.graphs import Stop
from hubbub_schemas.durations import Duration
from hubbub_service.cli.graph.encoding import add_encoding_argument
from hubbub_service.cli.output.terminal import note
from hubbub_service.deadline import deadline

Result = TypeVar("Result")
# A wait without a timeout cannot be interrupted on every platform.
_WAKE_SECONDS = 0.2


def add_search_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object instead of a table")
    parser.add_argument(
        "--seconds",
        type=_seconds,
        metavar="S",
        help="search at most this long after loading, then print the best result so far, as Ctrl-C does",
    )
    add_encoding_argument(parser)


def run_search(arguments: argparse.Namespace, search: Callable[[Stop], Result]) -> Result:
    """Calls `search` with a stop signal that --seconds or Ctrl-C sets. A second Ctrl-C gives up."""
    outcome: Future[Result] = Future()

    def work(stop: Stop) -> None:
        try:
            outcome.set_result(search(stop))
        except BaseException as error:
            outcome.set_exception(error)

    with deadline(arguments.seconds) as stop:
        try:
            # Python handles signals on the main thread only, and never inside a compiled loop.
            threading.Thread(target=work, args=(stop,), daemon=True).start()
            _wait_for(outcome)
        except KeyboardInterrupt:
            stop.set()
            _wait_for(outcome)
        result = outcome.result()
        if stop.is_set():
            note("The search was stopped early; this is its best result so far.")
    return result


def _wait_for(outcome: Future[Result]) -> None:
    while not outcome.done():
        wait([outcome], _WAKE_SECONDS)


def _seconds(text: str) -> float:
    try:
        seconds: float = TypeAdapter(Duration).validate_python(text)
    except ValidationError:
        raise argparse.ArgumentTypeError("give a positive duration such as 0.5, 90s or 10m") from None
    return seconds
