"""The entity graph and its output-dense subgraphs, as of the latest graph snapshot."""

import asyncio
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response

from hubbub.snapshots.dense import dense_subgraphs
from hubbub.snapshots.edge_list import edge_list
from hubbub.snapshots.entity_graph import EntityGraph
from hubbub_schemas.responses import SubgraphPage
from hubbub_schemas.snapshots import EdgeWeights, GraphExport
from hubbub_schemas.state import GraphSnapshot
from hubbub_service.api.services import Api, Stream

router = APIRouter(tags=["graph"])
TSV = "text/tab-separated-values"


@router.get("/v1/subgraphs")
async def list_subgraphs(
    api: Api,
    stream: Stream,
    limit: Annotated[int, Query(ge=1, le=10_000)] = 100,
    offset: Annotated[int, Query(ge=0, le=10**9)] = 0,
) -> SubgraphPage:
    """The output-dense sets of entities themselves, of which stories are made."""
    graph = await api.reader.graph(stream)
    if graph is None:
        return SubgraphPage(time=None, threshold=None, total=0, next_offset=None, subgraphs=[])
    end, total = offset + limit, len(graph.densities)
    return SubgraphPage(
        time=graph.time,
        threshold=graph.threshold,
        total=total,
        next_offset=end if end < total else None,
        subgraphs=dense_subgraphs(graph, offset, end),
    )


@router.get("/v1/graph", response_model=GraphExport, responses={200: {"content": {TSV: {}}}})
async def export_graph(
    api: Api, stream: Stream, weights: EdgeWeights = "association", format: Literal["tsv", "json"] = "tsv"
) -> Response:
    """The graph as an edge list, `u v weight`, for `hubbub graph` or `networkx.read_weighted_edgelist`.

    In TSV a name loses its `#`, and spaces and separators become `_`. JSON has the names as they are.
    """
    return await asyncio.to_thread(_export, await api.reader.graph(stream), weights, format)


def _export(graph: GraphSnapshot | None, weights: EdgeWeights, form: str) -> Response:
    edges = EntityGraph(graph, weights).edges() if graph else []
    if form == "tsv":
        return Response(edge_list(edges), media_type=TSV)
    export = GraphExport(time=graph.time if graph else None, edges=edges)
    return Response(export.model_dump_json(), media_type="application/json")
