"""Progress on standard error: a bar in a terminal, and an occasional line anywhere else."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeAlias

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

from hubbub_service.cli.output.terminal import note

Report: TypeAlias = Callable[[str, float | None], None]
"""Takes what is done, in words and as a share from 0 to 1 if that is known."""

LINE_EVERY_SECONDS = 10


@contextmanager
def progress() -> Iterator[Report]:
    if not sys.stderr.isatty():
        yield _Lines()
        return
    columns = (
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.description}", markup=False),
    )
    with Progress(*columns, console=Console(stderr=True), transient=True, refresh_per_second=4) as bar:
        task = bar.add_task("starting", total=None)
        yield lambda done, share: bar.update(task, description=done, completed=share, total=share and 1)


class _Lines:
    def __init__(self) -> None:
        self._due = time.monotonic() + LINE_EVERY_SECONDS

    def __call__(self, done: str, share: float | None) -> None:
        if time.monotonic() >= self._due:
            self._due = time.monotonic() + LINE_EVERY_SECONDS
            note(done if share is None else f"{share:.0%}: {done}")
