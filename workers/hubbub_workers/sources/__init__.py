"""Where posts come from: the demo, live networks, files and pipes."""

from importlib import import_module

from hubbub_schemas.sources import SourceSettings
from hubbub_workers.runtime.clock import SYSTEM_CLOCK, Clock
from hubbub_workers.sources.base import Source
from hubbub_workers.sources.demo import demo_posts

__all__ = ["LIVE_SOURCES", "Source", "demo_posts", "open_source"]

# Imported only when asked for, since each brings its own client library.
LIVE_SOURCES = {
    "demo": ("demo", "DemoSource"),
    "bluesky": ("bluesky", "BlueskySource"),
    "mastodon": ("mastodon", "MastodonSource"),
    "x": ("x", "XSource"),
}


def open_source(name: str, settings: SourceSettings, clock: Clock = SYSTEM_CLOCK) -> Source:
    """`name` is demo, bluesky, mastodon, x, `-` or a path. Nothing is read or contacted until `batches`."""
    module, class_name = LIVE_SOURCES.get(name, ("files", "FileSource"))
    source: Source = getattr(import_module(f"{__name__}.{module}"), class_name)(name, settings, clock)
    return source
