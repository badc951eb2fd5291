"""Follows a running server: a live table of its stories, or the feed as JSON lines when piped.

It resumes by itself after a drop, with no gap and no repeat.
"""

import argparse
import logging
import sys
import time
from typing import get_args

from rich.console import Group
from rich.live import Live
from rich.text import Text

from hubbub_schemas.stories import Category
from hubbub_service.cli.connection import StreamClientSettings, client_from
from hubbub_service.cli.flags import add_flags
from hubbub_service.cli.output.terminal import note, printable, table
from hubbub_service.client import Client, Order, UnreachableError
from hubbub_service.wording import title_source

REFRESH_SECONDS = 1.0
_CHOICES = ("order", "category", "lang", "place")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "address", nargs="?", metavar="URL", help="the server (default: http://127.0.0.1:8000)"
    )
    parser.add_argument(
        "--after", type=int, metavar="SEQ", help="print the feed from the event after this one"
    )
    parser.add_argument("--json", action="store_true", help="print JSON lines in a terminal too")
    parser.add_argument("--limit", type=int, default=15, help="stories in the table (default: 15)")
    parser.add_argument("-q", "--search", default="", metavar="WORDS", help="only these stories in the table")
    parser.add_argument("--order", choices=get_args(Order), help="the table's order (default: top)")
    parser.add_argument("--category", choices=get_args(Category), help="only this category in the table")
    parser.add_argument("--lang", metavar="CODE", help="only this language in the table, as en")
    parser.add_argument("--place", metavar="NAME", help="only this city, state or country in the table")
    add_flags(parser, StreamClientSettings)


def run(arguments: argparse.Namespace) -> None:
    with client_from(arguments, arguments.address) as client:
        if sys.stdout.isatty() and not arguments.json and arguments.after is None:
            _show_table(client, arguments)
        else:
            if unused := [f"--{name}" for name in ("search", *_CHOICES) if getattr(arguments, name)]:
                note(f"The feed holds every story. Only the table in a terminal uses {', '.join(unused)}.")
            logging.basicConfig(format="%(message)s")
            for message in client.feed(arguments.after):
                sys.stdout.buffer.write(message.model_dump_json().encode() + b"\n")
                sys.stdout.buffer.flush()


def _show_table(client: Client, arguments: argparse.Namespace) -> None:
    # The ranking moves with time as well as with events, so the table asks for it afresh.
    shown = _screen(client, arguments)
    with Live(shown, auto_refresh=False) as live:
        while True:
            time.sleep(REFRESH_SECONDS)
            try:
                shown = _screen(client, arguments)
                live.update(shown, refresh=True)
            except UnreachableError as error:
                live.update(Group(shown, Text(printable(f"{error} Trying again."), "yellow")), refresh=True)


def _screen(client: Client, arguments: argparse.Namespace) -> Group:
    choices = {name: getattr(arguments, name) for name in _CHOICES}
    listed, status = client.stories(limit=arguments.limit, q=arguments.search, **choices), client.status()
    rows = [
        (
            rank,
            story.title,
            title_source(story),
            story.category or "",
            story.trend,
            story.post_count,
            round(story.rate),
            f"{story.started_at:%d %b %H:%M}",
        )
        for rank, story in enumerate(listed.stories, 1)
    ]
    stories = table(["", "story", "from", "category", "trend", "posts", "an hour", "since (UTC)"], rows)
    nothing = Text(printable(status.why_no_stories or "No story matches."))
    clock = f"{listed.time:%Y-%m-%d %H:%M:%S} UTC" if listed.time else "no posts yet"
    counts = f"{status.posts:,} posts, {status.lag_seconds:.0f} s behind"
    footer = f"{client.url}, stream {client.stream}: {clock}, {counts}"
    return Group(stories if rows else nothing, Text(printable(footer), "dim"))
