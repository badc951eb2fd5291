"""The heaviest and the overlapping densest subgraphs of the entity graph."""

from hubbub.graphs import Stop, heaviest_subgraphs, overlapping_subgraphs
from hubbub.snapshots.entity_graph import EntityGraph
from hubbub_schemas.snapshots import (
    DenseGroup,
    HeaviestQuery,
    HeaviestSnapshot,
    HeavyGroup,
    OverlappingQuery,
    OverlappingSnapshot,
)
from hubbub_schemas.state import GraphSnapshot

MAX_SEARCH_BYTES = 128 * 2**20


def heaviest(snapshot: GraphSnapshot, query: HeaviestQuery, stop: Stop) -> HeaviestSnapshot:
    entities = EntityGraph(snapshot, query.weights)
    found = heaviest_subgraphs(
        entities.graph(),
        query.k,
        top=query.top,
        approximation=query.approximation,
        method=query.method,
        max_bytes=MAX_SEARCH_BYTES,
        stop=stop,
    )
    return HeaviestSnapshot(
        subgraphs=[
            HeavyGroup(
                **entities.describe(each.nodes),
                weight=each.weight,
                upper_bound=each.upper_bound,
                optimal=each.optimal,
            )
            for each in found
        ]
    )


def overlapping(snapshot: GraphSnapshot, query: OverlappingQuery, stop: Stop) -> OverlappingSnapshot:
    entities = EntityGraph(snapshot, query.weights)
    found = overlapping_subgraphs(
        entities.graph(),
        query.k,
        beta=query.beta,
        lambda_=query.lambda_,
        max_size=query.max_size,
        connected=query.connected,
        stop=stop,
    )
    return OverlappingSnapshot(
        subgraphs=[
            DenseGroup(**entities.describe(each.nodes), density=each.density) for each in found.subgraphs
        ],
        lambda_=found.lambda_,
        reward=found.reward,
        coverage=found.coverage,
        overlap=found.overlap,
    )
