"""The entity graph: passes changed edge weights to DynDens, and says which subgraphs came and went."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import orjson

from hubbub.graphs.dyndens.tracker import Tracker
from hubbub.stories.cooccurrence import rules
from hubbub.stories.cooccurrence._counts import Counts
from hubbub.stories.cooccurrence._weights import WEIGHT_UNIT, Weights
from hubbub_schemas.controls import ThresholdChange
from hubbub_schemas.settings import DetectionSettings


class GraphChanges(NamedTuple):
    appeared: Sequence[tuple[tuple[int, ...], bool]] = ()
    """The subgraphs that became output-dense, each with whether it is connected."""
    vanished: Sequence[tuple[tuple[int, ...], bool]] = ()
    threshold_step: float = 0.0
    """How far the threshold rose, or fell if this is negative."""
    sources: Sequence[int] = ()
    targets: Sequence[int] = ()
    """With `sources`, the two ends of each edge whose weight changed."""


NO_CHANGES = GraphChanges()


class EntityGraph:
    def __init__(self, settings: DetectionSettings, counts: Counts, weights: Weights) -> None:
        self._counts, self._weights = counts, weights
        self.dyndens = _new_dyndens(settings)
        self.edge_updates = 0
        self.configure(settings)

    def configure(self, settings: DetectionSettings) -> None:
        self._counts.set_lives(settings.memory, settings.memory * rules.SLOW_LIVES)
        self._weights.configure(
            settings.measure, settings.max_entities, settings.max_pairs, settings.max_edges
        )

    def update(self) -> GraphChanges:
        """Gives DynDens the weights that have changed since the last call."""
        if not (updates := self._weights.take_updates()):
            return NO_CHANGES
        sources, targets, weights = updates
        self.edge_updates += len(weights)
        before = self.dyndens.threshold
        appeared, vanished = self.dyndens.set_weights(sources, targets, weights)
        return GraphChanges(appeared, vanished, self.dyndens.threshold - before, sources, targets)

    def set_threshold(self, change: ThresholdChange) -> GraphChanges:
        before = self.dyndens.threshold
        if change.auto:
            appeared, vanished = self.dyndens.set_auto(change.auto.min, change.auto.max)
        else:
            appeared, vanished = self.dyndens.set_threshold(change.value or before)
        return GraphChanges(appeared, vanished, self.dyndens.threshold - before)

    def review_threshold(self) -> GraphChanges:
        """Lets an automatic threshold move, and one that overload has raised come down."""
        before = self.dyndens.threshold
        appeared, vanished = self.dyndens.review()
        return GraphChanges(appeared, vanished, self.dyndens.threshold - before)

    def rebuild(self, settings: DetectionSettings) -> GraphChanges:
        """Finds the subgraphs again, under another density, size or cap."""
        old, new = self.dyndens, _new_dyndens(settings)
        # Under another cap, a threshold that overload has raised is worth trying to lower at once.
        new.restore(old.dump() | {"since_failure": None}, *np.ascontiguousarray(self._weights.table()[0].T))
        self.dyndens = new
        before, after = ({found[:2] for found in dyndens.core.sets()} for dyndens in (old, new))
        return GraphChanges(sorted(after - before), sorted(before - after), new.threshold - old.threshold)

    def dump(self) -> dict[str, bytes]:
        """The subgraphs are left out, since they follow from the edges."""
        state = {"threshold": self.dyndens.dump(), "floor": self._weights.floor, "updates": self.edge_updates}
        return {"state": orjson.dumps(state), "edges": self._weights.table()[0].astype("<i4").tobytes()}

    def restore(self, sections: Mapping[str, bytes]) -> None:
        state = orjson.loads(sections["state"])
        rows = np.frombuffer(sections["edges"], "<i4").reshape(-1, 3).astype(np.int64)
        self._weights.restore(rows.tolist())
        self._weights.floor, self.edge_updates = state["floor"], int(state["updates"])
        self.dyndens.restore(state["threshold"], *np.ascontiguousarray(rows.T))


def _new_dyndens(settings: DetectionSettings) -> Tracker:
    return Tracker(
        settings.threshold,
        settings.max_size,
        settings.density,
        scale=WEIGHT_UNIT,
        max_sets=settings.max_subgraphs,
    )
