"""What `find_stories` returns, and how it shows in a terminal, in a notebook and as a frame."""

from dataclasses import dataclass
from html import escape
from importlib import import_module
from typing import Any

from hubbub.formats.values import printable
from hubbub_schemas.errors import HubbubError
from hubbub_schemas.posts import Rejection
from hubbub_schemas.replay import ReplayedStory

STORIES_SHOWN = 20
_HEADINGS = ("id", "posts", "began (UTC)", "category", "title")
_COLUMNS = (
    "id",
    "title",
    "category",
    "post_count",
    "author_count",
    "started_at",
    "updated_at",
    "importance",
    "lang",
)
_NAME_LIST_COLUMNS = ("entities", "places")


@dataclass(frozen=True, repr=False)
class FoundStories:
    stories: list[ReplayedStory]
    """The most important first."""
    labels: list[str | None]
    """For each row, in the input's order, the id of its story or None."""
    notes: list[str]
    """Which columns were taken, what was guessed, and which rows did not count."""
    rejected: list[Rejection]
    """The rows that could not be read. `index` is a row's position, from 0."""
    why_no_stories: str | None

    def to_pandas(self) -> Any:
        """The stories as a pandas frame, one to a row."""
        return _library("pandas").DataFrame(self._columns())

    def to_polars(self) -> Any:
        """The stories as a Polars frame, one to a row."""
        return _library("polars").DataFrame(self._columns())

    def __repr__(self) -> str:
        rows = self._rows()
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = [
            f"{id_:>{widths[0]}}  {posts:>{widths[1]}}  {began:{widths[2]}}  {category:{widths[3]}}  {title}"
            for id_, posts, began, category, title in rows
        ]
        return "\n".join(map(printable, [self._totals(), *lines, *self.notes]))

    def _repr_html_(self) -> str:
        rows = "".join(
            "<tr>" + "".join(_html_cell("td" if number else "th", cell) for cell in row) + "</tr>"
            for number, row in enumerate(self._rows())
        )
        notes = "<br>".join(map(escape, self.notes))
        # Without these classes, a notebook would render the text between two dollar signs as a formula.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><p>{escape(self._totals())}</p>'
            f"<table>{rows}</table><p><small>{notes}</small></p></div>"
        )

    def _totals(self) -> str:
        if not self.stories:
            return f"No stories. {self.why_no_stories}"
        count, labelled = len(self.stories), len(self.labels) - self.labels.count(None)
        stories = "1 story holds" if count == 1 else f"{count:,} stories hold"
        shown = f" These are the first {STORIES_SHOWN}." if count > STORIES_SHOWN else ""
        return f"{stories} {labelled:,} of {len(self.labels):,} rows.{shown}"

    def _rows(self) -> list[tuple[str, ...]]:
        rows = [
            (
                each.id,
                f"{each.post_count:,}",
                f"{each.started_at:%Y-%m-%d %H:%M}",
                each.category or "",
                each.title,
            )
            for each in self.stories[:STORIES_SHOWN]
        ]
        return [_HEADINGS, *rows] if rows else []

    def _columns(self) -> dict[str, list[object]]:
        columns = {name: [getattr(story, name) for story in self.stories] for name in _COLUMNS}
        return columns | {
            name: [[each.name for each in getattr(story, name)] for story in self.stories]
            for name in _NAME_LIST_COLUMNS
        }


def _library(name: str) -> Any:
    try:
        return import_module(name)
    except ImportError:
        raise HubbubError(f"to_{name}() needs {name}. Install it: pip install {name}") from None


def _html_cell(tag: str, text: str) -> str:
    return f'<{tag} dir="auto" style="text-align: start">{escape(text)}</{tag}>'
