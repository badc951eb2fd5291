"""Where posts come from: the demo, live networks, feeds, files and pipes."""

from hubbub_workers.sources.base import Source
from hubbub_workers.sources.demo import demo_posts
from hubbub_workers.sources.opening import LIVE_SOURCES, open_source, open_sources, split_names

__all__ = ["LIVE_SOURCES", "Source", "demo_posts", "open_source", "open_sources", "split_names"]
