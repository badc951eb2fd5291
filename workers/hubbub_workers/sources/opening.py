"""Tells what kind of source a name means."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from importlib import import_module
from pathlib import Path

from hubbub.formats.decoding import SAMPLE_SIZE
from hubbub.formats.feeds import looks_like_feed
from hubbub_schemas.sources import SourceSettings
from hubbub_workers.runtime.clock import SYSTEM_CLOCK, Clock
from hubbub_workers.sources.base import Source
from hubbub_workers.sources.feeds.addresses import is_web_address, looks_like_list

# Imported only when asked for, since each brings its own client library.
LIVE_SOURCES = {
    "demo": ("demo", "DemoSource"),
    "bluesky": ("bluesky", "BlueskySource"),
    "mastodon": ("mastodon", "MastodonSource"),
    "x": ("x", "XSource"),
}
_ADDRESS_END = re.compile(r",(?=\s|https?://)|\Z", re.IGNORECASE)


def open_source(name: str, settings: SourceSettings, clock: Clock = SYSTEM_CLOCK) -> Source:
    """`name` is in LIVE_SOURCES, or is `-`, an address or a path. Nothing is contacted until `batches`."""
    return open_sources([name], settings, clock)[0]


def open_sources(names: Iterable[str], settings: SourceSettings, clock: Clock = SYSTEM_CLOCK) -> list[Source]:
    """A source that is named twice is opened once."""
    sources: dict[str, Source] = {}
    fetcher = None
    for name in names:
        source: Source
        if name not in LIVE_SOURCES and _is_polled(name, settings):
            from hubbub_workers.sources.feeds.fetching import Fetcher
            from hubbub_workers.sources.feeds.source import FeedSource

            fetcher = fetcher or Fetcher(clock, settings.feed_timeout)
            source = FeedSource(name, settings, clock, fetcher)
        else:
            module, class_name = LIVE_SOURCES.get(name, ("files", "FileSource"))
            source = getattr(import_module(f"{__package__}.{module}"), class_name)(name, settings, clock)
        sources.setdefault(source.cursor_key, source)
    # Addresses that differ only in a secret are shown alike, and metrics need a name for each.
    shown: Counter[str] = Counter()
    for status in (source.status for source in sources.values()):
        shown[status.name] += 1
        status.name += f" ({shown[status.name]})" if shown[status.name] > 1 else ""
    return list(sources.values())


def split_names(text: str) -> Iterator[str]:
    """Commas separate sources, except in the path of something that exists, and within an address.

    An address ends at a comma only if a space or another address follows.
    """
    while text:
        ends = [found.start() for found in re.finditer(r",|\Z", text)]
        if is_web_address(text) and (found := _ADDRESS_END.search(text)):
            end = found.start()
        else:
            # Unlike pathlib's, this test is false for a text that is too long to be a path.
            end = next((end for end in reversed(ends) if os.path.exists(text[:end])), ends[0])  # noqa: PTH110
        if text[:end]:
            yield text[:end]
        text = text[end + 1 :].lstrip()


def _is_polled(name: str, settings: SourceSettings) -> bool:
    """A feed's file is otherwise read once, as any other file is."""
    if is_web_address(name):
        return True
    with suppress(OSError):
        if name != "-" and Path(name).is_file():
            with Path(name).open("rb") as file:
                head = file.read(SAMPLE_SIZE)
            return looks_like_list(head) or (settings.follow and looks_like_feed(head))
    return False
