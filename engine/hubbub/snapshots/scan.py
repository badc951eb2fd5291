"""The connected sets of entities whose recent counts depart most from their earlier rates."""

import math
from collections.abc import Hashable
from typing import cast

from hubbub.graphs import Region, Stop, scan_graph
from hubbub.graphs.scan.statistics import SCAN_STATISTICS
from hubbub.graphs.steiner.colouring import MAX_K
from hubbub.snapshots.entity_graph import EntityGraph
from hubbub_schemas.errors import InputError
from hubbub_schemas.snapshots import ScanQuery, ScanSnapshot, UnusualRegion
from hubbub_schemas.state import GraphSnapshot

NOTHING_UNUSUAL = "No entity is mentioned more than its earlier rate predicts."


def check(query: ScanQuery) -> None:
    if query.statistic not in SCAN_STATISTICS:
        raise InputError(f"statistic: choose from {', '.join(SCAN_STATISTICS)}")


def scan(snapshot: GraphSnapshot, query: ScanQuery, stop: Stop) -> ScanSnapshot:
    entities = EntityGraph(snapshot, floor=query.min_weight)
    counts: dict[Hashable, float] = dict(enumerate(snapshot.recent))
    baselines: dict[Hashable, float] = dict(enumerate(snapshot.expected))
    of_p_values = "p" in SCAN_STATISTICS[query.statistic].columns
    found = scan_graph(
        entities.graph(),
        p={node: _p_value(counts[node], baselines[node]) for node in counts} if of_p_values else None,
        counts=None if of_p_values else counts,
        baselines=None if of_p_values else baselines,
        **query.model_dump(exclude={"stream", "seconds", "min_weight", "k"}),
        k=query.k if query.k and query.k <= MAX_K else None,
        stop=stop,
    )
    regions = [_describe(region, entities, snapshot) for region in found.regions]
    if not regions:
        return ScanSnapshot(statistic=query.statistic, reason=NOTHING_UNUSUAL)
    return ScanSnapshot(**dict(regions[0]), statistic=query.statistic, regions=regions)


def _describe(region: Region, entities: EntityGraph, snapshot: GraphSnapshot) -> UnusualRegion:
    nodes = cast(tuple[int, ...], region.nodes)
    return UnusualRegion(
        **entities.describe(nodes),
        score=region.score,
        count=sum(snapshot.recent[node] for node in nodes),
        expected=sum(snapshot.expected[node] for node in nodes),
        alpha=region.alpha,
        p_value=region.p_value,
        guarantee=str(region.guarantee),
    )


def _p_value(count: float, expected: float) -> float:
    """A Poisson tail by the signed root of its likelihood ratio, since decayed counts are not whole."""
    ratio = (count * math.log(count / expected) if count > 0 else 0) - count + expected
    return math.erfc(math.copysign(math.sqrt(max(ratio, 0)), count - expected)) / 2
