"""Brings the sections of an older version up to date, one version at a time.

To add a section or change one, append a function to `MIGRATIONS`. That raises `VERSION`.
"""

import math
from array import array
from collections.abc import Callable
from typing import Any, TypeAlias

import orjson

Sections: TypeAlias = dict[str, bytes]

SECTIONS_OF_VERSION_1 = (
    "summary",
    "names.header",
    "names.lines",
    "counts.header",
    "counts.entities",
    "counts.pairs",
    "graph.edges",
    "window.header",
    "window.posts",
    "window.entities",
    "recent.ids",
    "recent.texts",
    "profiles.state",
    "subgraph_owners.state",
)
_POST_BYTES_OF_VERSION_1 = 88
_FIELDS_RENAMED_IN_VERSION_2 = {
    "bare": "without_pairs",
    "buzz": "recent_weight",
    "candour": "conversational_weight",
    "presence": "style_weight",
    "reconsidered": "second_look_serial",
    "sample_bar": "min_sample_coverage",
    "started_memory": "started_memory_time",
    "sweep_memory": "sweep_memory_time",
    "told_at": "announced_at",
    "told_posts": "announced_posts",
    "told_time": "updates_sent_at",
    "voices": "independent_sources",
}


def _from_version_1(sections: Sections) -> None:
    """Version 1 kept in one summary all that was not in a compiled table."""

    def renamed(fields: dict[str, Any]) -> dict[str, Any]:
        return {_FIELDS_RENAMED_IN_VERSION_2.get(name, name): value for name, value in fields.items()}

    def added_to(story: dict[str, Any]) -> dict[str, Any]:
        """Its size starts from its recent weight. Its title comes with the first review."""
        _, memory_time, ranking_time, *_ = old["clock"]
        weight = story["buzz"]["weight"] * math.exp((story["buzz"]["at"] - ranking_time) / 600)
        return {"id": str(story["number"]), "size": {"weight": weight, "at": memory_time}}

    old = orjson.loads(sections.pop("summary"))
    first_serial, _ = orjson.loads(sections["window.header"])
    new = {
        "header": {"rules_version": 1, **{name: old[name] for name in ("stream", "settings", "blocklist")}},
        "clock.state": old["clock"],
        "traffic.state": old["traffic"],
        "recent.end": first_serial + len(sections["window.posts"]) // _POST_BYTES_OF_VERSION_1,
        "recent.references": [],
        "recent.times": [[], []],
        "admission.held": old["gate"]["held"],
        "admission.totals": renamed(old["totals"]),
        "graph.state": {
            "threshold": old["threshold"],
            "floor": old["edge_floor"],
            "updates": old["totals"]["edge_updates"],
        },
        "lifecycle.stories": [renamed(story) | added_to(story) for story in old["stories"]],
        "lifecycle.last_number": old["born"],
        "feed.state": {"seq": old["seq"], "unannounced": old["untold"], "ended": old["ended"]},
        "edits.stories": {},
        "changes.state": {"origin": "version-1", "is_complete": False},
        "maintenance.schedule": renamed(old["schedule"]),
    }
    sections.update({name: orjson.dumps(value) for name, value in new.items()})
    sections["boilerplate.seen"] = sections["parents.serials"] = b""
    _profiles_as_arrays(sections)


def _profiles_as_arrays(sections: Sections) -> None:
    """Version 1 has them as JSON, with a count as (entity, weight) and a term as (weight, entity)."""
    now, recent, profiles = orjson.loads(sections["profiles.state"])
    rows = [row for *_, counted, terms in profiles for row in (*counted, *(term[::-1] for term in terms))]
    sizes = [(story, totals, len(counted), len(terms)) for story, totals, counted, terms in profiles]
    sections["profiles.state"] = orjson.dumps([now, recent, sizes])
    sections["profiles.entities"] = array("i", [entity for entity, _ in rows]).tobytes()
    sections["profiles.weights"] = array("d", [weight for _, weight in rows]).tobytes()


MIGRATIONS: tuple[Callable[[Sections], None], ...] = (_from_version_1,)
VERSION = len(MIGRATIONS) + 1


def migrate(sections: Sections, version: int) -> Sections:
    for migration in MIGRATIONS[version - 1 :]:
        migration(sections)
    return sections
