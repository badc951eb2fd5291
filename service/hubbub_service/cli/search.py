"""Searches a running server's archive. With no query, it shows what mattered most."""

import argparse
from datetime import UTC, datetime, timedelta
from typing import get_args

from pydantic import TypeAdapter, ValidationError

from hubbub_schemas.durations import Duration
from hubbub_schemas.errors import InputError
from hubbub_schemas.posts import UtcTime
from hubbub_schemas.stories import Category
from hubbub_service.cli.connection import StreamClientSettings, client_from
from hubbub_service.cli.flags import add_flags
from hubbub_service.cli.output.terminal import note, print_json, print_table
from hubbub_service.client import Client
from hubbub_service.wording import title_source


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "query",
        nargs="*",
        metavar="QUERY",
        help="""as 'storm "east coast" -joke, flood*'; commas separate alternatives""",
    )
    parser.add_argument(
        "--since", metavar="TIME", help="as 1d or 6h before stream time, or 2026-03-02T09:00Z"
    )
    parser.add_argument("--until", metavar="TIME", help="the span's end, written likewise")
    parser.add_argument("--category", choices=get_args(Category), help="only this category")
    parser.add_argument("--limit", type=int, default=20, help="stories to show (default: 20)")
    parser.add_argument("--cursor", help="continue a search, with the value that it printed")
    parser.add_argument("--json", action="store_true", help="print a story on each line, as JSON")
    add_flags(parser, StreamClientSettings)


def run(arguments: argparse.Namespace) -> None:
    with client_from(arguments) as client:
        page = client.archive(
            q=" ".join(arguments.query),
            since=_time(client, "--since", arguments.since),
            until=_time(client, "--until", arguments.until),
            category=arguments.category,
            limit=arguments.limit,
            cursor=arguments.cursor,
        )
    if arguments.json:
        for story in page.stories:
            print_json(story.model_dump(mode="json"))
    elif page.stories:
        rows = [
            (
                each.id,
                each.title,
                title_source(each),
                each.category or "",
                each.post_count,
                f"{each.started_at:%Y-%m-%d %H:%M}",
            )
            for each in page.stories
        ]
        print_table(["id", "story", "from", "category", "posts", "began (UTC)"], rows)
        note(f"Open one at {client.url}/?stream={client.stream}&story={page.stories[0].id}")
    else:
        note("No story matches. Words match whole; end one with * to match its start.")
    if page.next:
        note(f"There are more: add --cursor {page.next}")


def _time(client: Client, flag: str, text: str | None) -> datetime | None:
    if not text:
        return None
    try:
        if not text[-1].isalpha() or text[-1] in "zZ":
            return TypeAdapter[datetime](UtcTime).validate_python(text)
        seconds: float = TypeAdapter(Duration).validate_python(text)
    except ValidationError:
        raise InputError(
            f"{flag}: write a duration such as 6h or 1d, or a time such as 2026-03-02T09:00Z."
        ) from None
    return (client.status().time or datetime.now(UTC)) - timedelta(seconds=seconds)
