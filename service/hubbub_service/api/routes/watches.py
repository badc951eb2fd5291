"""Watches, and the alerts that they send."""

from typing import Annotated, TypeAlias

from fastapi import APIRouter, Path, Query

from hubbub_schemas.alerts import (
    AlertList,
    NewWatch,
    Trial,
    Watch,
    WatchChange,
    WatchDraft,
    WatchList,
    WatchPreview,
    WatchRequest,
)
from hubbub_schemas.errors import InputError
from hubbub_schemas.posts import DEFAULT_STREAM
from hubbub_service.api.json_route import JsonRoute
from hubbub_service.api.problems import documented
from hubbub_service.api.services import Api, Stream, StreamQuery

router = APIRouter(tags=["alerts"], route_class=JsonRoute, responses=documented(501))
WatchId: TypeAlias = Annotated[str, Path(max_length=200)]
_WITH_BODY = documented(400, 413)


@router.post("/v1/watches", status_code=201, responses=_WITH_BODY)
async def create_watch(api: Api, request: WatchRequest, stream: StreamQuery = DEFAULT_STREAM) -> NewWatch:
    """Alerts once for each story that comes to stand among the first `top` that pass its filters.

    Those that stand there already do not alert. Only this answer has the `secret`.
    """
    watches = api.watches
    checked = request.model_copy(update={"to": await watches.checked_targets(request.to)})
    if not await api.streams.admit(stream):
        raise InputError(api.streams.refusal(stream))
    return await watches.create(stream, checked)


@router.get("/v1/watches")
async def list_watches(api: Api, stream: Stream) -> WatchList:
    """The earliest first."""
    return WatchList(watches=await api.watches.of(stream))


@router.post("/v1/watches/preview", responses=_WITH_BODY)
async def preview_watch(api: Api, draft: WatchDraft, stream: Stream) -> WatchPreview:
    """What a watch would have sent in the last day of stream time. It makes none, and sends nothing."""
    return await api.watches.preview(stream, draft)


@router.patch("/v1/watches/{id}", responses=_WITH_BODY)
async def change_watch(api: Api, id: WatchId, change: WatchChange, stream: Stream) -> Watch:
    """The stories that already stand first under new filters do not alert."""
    return await api.watches.change(stream, id, change)


@router.delete("/v1/watches/{id}", status_code=204)
async def delete_watch(api: Api, id: WatchId, stream: Stream) -> None:
    """Its alerts go with it, whether sent or not."""
    await api.watches.delete(stream, id)


@router.post("/v1/watches/{id}/test")
async def test_watch(api: Api, id: WatchId, stream: Stream) -> Trial:
    """Sends a trial message to each target now, and says how that went. It is not tried again."""
    return await api.watches.try_out(stream, id)


@router.get("/v1/alerts")
async def list_alerts(
    api: Api,
    stream: Stream,
    watch: Annotated[str | None, Query(max_length=200, description="Only this watch's.")] = None,
    limit: Annotated[int, Query(ge=1, le=200)] = 50,
) -> AlertList:
    """The alerts of the last 30 days, each with its deliveries."""
    return AlertList(alerts=await api.watches.alerts(stream, watch, limit))
