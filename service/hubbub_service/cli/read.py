"""Prints the posts of files as Hubbub understands them, as JSON lines. Counts, warnings and
rejected lines go to standard error."""

import argparse
import re
import sys
from collections import Counter
from pathlib import Path

from hubbub.formats import json_line
from hubbub_schemas.posts import Deletion, Post, Rejection
from hubbub_schemas.sources import FileSettings
from hubbub_service.cli.flags import add_flags, settings_from
from hubbub_service.cli.output.terminal import note
from hubbub_service.wording import counted
from hubbub_workers.files import in_time_order, read_posts

_REJECTIONS_SHOWN = 100
# JSON escapes the first 32 control characters. These are the others that a terminal obeys, in UTF-8.
_CONTROLS = re.compile(rb"\x7f|\xc2[\x80-\x9f]|\xe2\x80[\xa8-\xae]|\xe2\x81[\xa6-\xa9]")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="+", type=Path, metavar="FILE", help="a file, a folder, or - for a pipe"
    )
    parser.add_argument("--deletions", action="store_true", help='also print {"delete": {"id": ...}} lines')
    parser.add_argument("--sort", action="store_true", help="print the posts oldest first")
    add_flags(parser, FileSettings)


def run(arguments: argparse.Namespace) -> int:
    settings = settings_from(arguments, FileSettings)
    files = arguments.files
    items = in_time_order(files, settings, undated=None) if arguments.sort else read_posts(files, settings)
    counts: Counter[type] = Counter()
    is_piped_in = Path("-") in files
    for item in items:
        counts[type(item)] += 1
        if isinstance(item, Rejection):
            if counts[Rejection] <= _REJECTIONS_SHOWN:
                note(f"{item.place}: {item.reason}")
        elif isinstance(item, Post) or arguments.deletions:
            written = json_line(item)
            is_harmless = written.isascii() and b"\x7f" not in written
            sys.stdout.buffer.write(written if is_harmless else _CONTROLS.sub(_escaped, written))
            if is_piped_in:
                sys.stdout.buffer.flush()
    sys.stdout.flush()
    for line in items.understood + items.notes:
        note(line)
    shown = f" (the first {_REJECTIONS_SHOWN} are shown)" if counts[Rejection] > _REJECTIONS_SHOWN else ""
    posts, deletions = counted(counts[Post], "post"), counted(counts[Deletion], "deletion")
    note(f"{posts}, {deletions}, {counts[Rejection]:,} rejected{shown}")
    return 1 if counts[Rejection] and not counts[Post] and not counts[Deletion] else 0


def _escaped(control: re.Match[bytes]) -> bytes:
    return b"\\u%04x" % ord(control[0].decode())
