"""What an operator can change: the threshold and the blocklist."""

from typing import Annotated

from fastapi import APIRouter, HTTPException, Query, Request, Response

from hubbub.snapshots.dense import preview
from hubbub_schemas.controls import Blocklist, Threshold, ThresholdChange, ThresholdPreview, ThresholdValue
from hubbub_schemas.posts import DEFAULT_STREAM
from hubbub_schemas.published import StreamStatus
from hubbub_schemas.records import SetBlocklist, SetThreshold
from hubbub_service.api import commands
from hubbub_service.api.access import CurrentCaller
from hubbub_service.api.json_route import JsonRoute
from hubbub_service.api.problems import documented
from hubbub_service.api.routes.status import NO_DETECTOR
from hubbub_service.api.services import Api, Services, Stream, StreamQuery

router = APIRouter(tags=["controls"], route_class=JsonRoute)


@router.get("/v1/threshold")
async def get_threshold(api: Api, stream: Stream) -> Threshold:
    """The density that a set of entities needs to count as a subgraph of a story."""
    return (await _status(api, stream)).threshold


@router.put("/v1/threshold", response_model=Threshold, responses=commands.RESPONSES)
async def set_threshold(
    api: Api, caller: CurrentCaller, change: ThresholdChange, stream: StreamQuery = DEFAULT_STREAM
) -> Threshold | Response:
    """Sets a value, or bounds on the number of subgraphs. Raising it fades stories; lowering revives them."""
    if await commands.send_as(api, caller, SetThreshold(stream=stream, change=change)):
        return await get_threshold(api, stream)
    return commands.pending()


@router.get("/v1/threshold/preview", responses=documented(429))
async def preview_threshold(
    api: Api, request: Request, stream: Stream, value: Annotated[ThresholdValue, Query(examples=[0.4])]
) -> ThresholdPreview:
    """What a value would do, estimated from the latest graph snapshot. It changes nothing."""
    graph = await api.reader.graph(stream)
    if graph is None:
        return ThresholdPreview(value=value, subgraphs=0, going=[], coming=[])
    seconds = api.settings.snapshot_deadline
    found = await api.snapshots.run(
        request, ("preview", stream, value), seconds, lambda _: preview(graph, value)
    )
    # Unlisted stories are left out of the preview, since readers do not see them come or go.
    unlisted = {line.id for line in (await api.reader.ranking(stream)).stories if not line.listed}
    going, coming = (
        [story for story in some if story.id not in unlisted] for some in (found.going, found.coming)
    )
    return found.model_copy(update={"going": going, "coming": coming})


@router.get("/v1/blocklist")
async def get_blocklist(api: Api, stream: Stream) -> Blocklist:
    """The authors and entities that are kept out of stories."""
    return (await _status(api, stream)).blocklist


@router.put("/v1/blocklist", response_model=Blocklist, responses=commands.RESPONSES)
async def set_blocklist(
    api: Api, caller: CurrentCaller, blocklist: Blocklist, stream: StreamQuery = DEFAULT_STREAM
) -> Blocklist | Response:
    """Replaces the whole list. To undo a block, put the list again without it."""
    if await commands.send_as(api, caller, SetBlocklist(stream=stream, blocklist=blocklist)):
        return await get_blocklist(api, stream)
    return commands.pending()


async def _status(api: Services, stream: str) -> StreamStatus:
    if status := await api.reader.status(stream):
        return status
    raise HTTPException(503, NO_DETECTOR)
