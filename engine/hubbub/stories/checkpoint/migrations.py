"""Brings the sections of an older version up to date, one version at a time.

To add a section or change one, append a function to `MIGRATIONS`. That raises `VERSION`.
"""

from collections.abc import Callable
from typing import TypeAlias

import orjson

Sections: TypeAlias = dict[str, bytes]

SECTIONS_OF_VERSION_1 = (
    "summary",
    "names.header",
    "names.lines",
    "counts.header",
    "counts.entities",
    "counts.pairs",
    "edges",
    "window.header",
    "window.posts",
    "window.entities",
    "recent.ids",
    "recent.texts",
    "profiles",
    "subgraph_owners",
)


def _from_version_1(sections: Sections) -> None:
    summary = orjson.loads(sections["summary"])
    summary["rules_version"] = 1
    for story in summary["stories"]:
        story["id"] = str(story["number"])
    sections["summary"] = orjson.dumps(summary)


MIGRATIONS: tuple[Callable[[Sections], None], ...] = (_from_version_1,)
VERSION = len(MIGRATIONS) + 1


def migrate(sections: Sections, version: int) -> Sections:
    for migration in MIGRATIONS[version - 1 :]:
        migration(sections)
    return sections
