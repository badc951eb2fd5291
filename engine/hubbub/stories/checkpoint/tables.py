"""The detector's state as bytes: a header, then sections of JSON or of little-endian arrays.

What follows from the rest is left out and rebuilt: the DynDens index, and every lookup table.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import TypeAdapter

from hubbub.stories.checkpoint.migrations import SECTIONS_OF_VERSION_1, Sections
from hubbub.stories.gate import Gate
from hubbub.stories.pipeline import Schedule, Totals
from hubbub.stories.story import LiveStory
from hubbub.stories.world import World
from hubbub_schemas.controls import Blocklist
from hubbub_schemas.settings import DetectionSettings
from hubbub_schemas.stories import RankedStory


@dataclass
class Summary:
    """All that plain Python holds."""

    rules_version: int
    stream: str
    settings: DetectionSettings
    blocklist: Blocklist
    threshold: dict[str, Any]
    clock: tuple[float, float, float, float, list[float], list[float]]
    traffic: tuple[float, ...]
    gate: Gate
    totals: Totals
    schedule: Schedule
    seq: int
    born: int
    untold: list[int]
    stories: list[LiveStory]
    ended: list[RankedStory]
    edge_floor: float = 0.0


_SUMMARY = TypeAdapter(Summary)


def sections_of(summary: Summary, world: World) -> Sections:
    contents = [
        _SUMMARY.dump_json(summary),
        *world.counts.names.dump(),
        *world.counts.dump(),
        world.weights.table()[0].astype("<i4").tobytes(),
        *world.window.dump(),
        *world.recent.dump(),
        world.profiles.dump(),
        world.facets.dump(),
    ]
    return dict(zip(SECTIONS_OF_VERSION_1, contents, strict=True))


def summary_of(sections: Sections) -> Summary:
    return _SUMMARY.validate_json(sections["summary"])


def fill(world: World, summary: Summary, sections: Sections) -> None:
    free, names, totals, tallies, pairs, edges, window, records, mentions, ids, texts, profiles, facets = (
        sections[name] for name in SECTIONS_OF_VERSION_1[1:]
    )
    world.clock.restore(summary.clock)
    world.traffic.restore(summary.traffic)
    world.stories = {story.number: story for story in summary.stories}
    world.counts.names.restore(free, names)
    world.counts.restore(totals, tallies, pairs)
    rows = np.frombuffer(edges, "<i4").reshape(-1, 3).astype(np.int64)
    world.weights.restore(rows.tolist())
    world.weights.floor = summary.edge_floor
    world.tracker.restore(summary.threshold, *np.ascontiguousarray(rows.T))
    world.window.restore(window, records, mentions)
    world.recent.restore(ids, texts)
    world.profiles.restore(profiles)
    world.facets.restore(facets)
    if world.profiles.stories() != list(world.stories):
        raise ValueError("the stories and their profiles differ")
    if not {*world.facets.owners.values(), *summary.untold} <= {0, *world.stories}:
        raise ValueError("it names a story that it lacks")
