"""Keeps posts, and chooses their stream, by the language that the source marked them with."""

from collections.abc import Iterable, Iterator

from hubbub_schemas.posts import Deletion, Item, Post
from hubbub_schemas.sources import FileSettings

UNMARKED = "und"


class LanguageRouter:
    def __init__(self, settings: FileSettings, *, keeps_unmarked: bool = False) -> None:
        self.filtered = 0
        self._routed = dict.fromkeys(settings.route_languages)
        self._kept = {*settings.languages, *self._routed} if settings.languages else None
        if self._kept and keeps_unmarked:
            self._kept.add(UNMARKED)
        self._stream = settings.stream

    def route(self, items: Iterable[Item]) -> Iterator[Item]:
        return self._route(items) if self._kept or self._routed else iter(items)

    def _route(self, items: Iterable[Item]) -> Iterator[Item]:
        for item in items:
            if isinstance(item, Post):
                language = (item.lang or UNMARKED).lower().replace("_", "-").partition("-")[0]
                if self._kept and language not in self._kept:
                    self.filtered += 1
                    continue
                if language in self._routed and item.stream == self._stream:
                    item.stream = language
            elif isinstance(item, Deletion) and item.stream == self._stream:
                # A deletion names no language, so every stream that could hold its post gets it.
                yield from (
                    item.model_copy(update={"stream": other})
                    for other in self._routed
                    if other != item.stream
                )
            yield item
