"""On-demand snapshots. They run on the stored graph, so detection never waits for them."""

import time
from collections.abc import Callable
from functools import partial
from typing import Annotated, TypeVar

from fastapi import APIRouter, Query, Request

from hubbub.graphs import Stop
from hubbub.snapshots import scan, spread, subgraphs
from hubbub.snapshots.entity_graph import NO_EDGES
from hubbub_schemas.snapshots import (
    HeaviestQuery,
    HeaviestSnapshot,
    MotifsQuery,
    MotifsSnapshot,
    OverlappingQuery,
    OverlappingSnapshot,
    ScanQuery,
    ScanSnapshot,
    Snapshot,
    SnapshotQuery,
)
from hubbub_schemas.state import GraphSnapshot
from hubbub_service.api.problems import documented
from hubbub_service.api.services import Api, Services, existing_stream

Asked = TypeVar("Asked", bound=SnapshotQuery)
Found = TypeVar("Found", bound=Snapshot)
router = APIRouter(prefix="/v1/snapshots", tags=["snapshots"], responses=documented(429))


@router.get("/heaviest")
async def heaviest(api: Api, request: Request, query: Annotated[HeaviestQuery, Query()]) -> HeaviestSnapshot:
    """The `top` disjoint sets of `k` entities with the most weight among them."""
    return await _search(api, request, query, subgraphs.heaviest, HeaviestSnapshot)


@router.get("/overlapping")
async def overlapping(
    api: Api, request: Request, query: Annotated[OverlappingQuery, Query()]
) -> OverlappingSnapshot:
    """`k` dense sets of entities, which may overlap as far as `beta` allows."""
    return await _search(api, request, query, subgraphs.overlapping, OverlappingSnapshot)


@router.get("/scan")
async def scan_entities(api: Api, request: Request, query: Annotated[ScanQuery, Query()]) -> ScanSnapshot:
    """The connected sets of entities whose recent counts depart most from their earlier rates."""
    scan.check(query)
    return await _search(api, request, query, scan.scan, ScanSnapshot)


@router.get("/motifs")
async def motifs(api: Api, request: Request, query: Annotated[MotifsQuery, Query()]) -> MotifsSnapshot:
    """The stories whose spread among accounts is unlike the others'. Unusual is no proof of coordination."""
    graph = await api.reader.graph(query.stream)
    sampled = (id_ for story in (graph.stories if graph else ()) for id_ in story.post_ids)
    posts = await api.reader.posts(query.stream, sampled)
    return await _search(api, request, query, partial(spread.motifs, posts), MotifsSnapshot)


async def _search(
    api: Services,
    request: Request,
    query: Asked,
    search: Callable[[GraphSnapshot, Asked, Stop], Found],
    result_type: type[Found],
) -> Found:
    graph = await api.reader.graph(await existing_stream(api, query.stream))
    if graph is None or not graph.weights:
        return result_type(time=graph.time if graph else None, reason=NO_EDGES)

    def timed_search(stop: Stop) -> Found:
        started = time.monotonic()
        found = search(graph, query, stop)
        found.time, found.complete = graph.time, not stop.is_set()
        found.seconds = round(time.monotonic() - started, 4)
        return found

    longest = api.settings.snapshot_deadline
    return await api.snapshots.run(request, query, min(query.seconds or longest, longest), timed_search)
