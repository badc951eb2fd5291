"""How the service is doing."""

from fastapi import APIRouter

from hubbub_schemas.responses import Status, StreamList
from hubbub_service.api.services import Api, Stream

router = APIRouter(tags=["operating"])
NO_DETECTOR = "No detector has taken this stream yet. If that lasts, start `hubbub detector`."


@router.get("/v1/status")
async def get_status(api: Api, stream: Stream) -> Status:
    """A stream's counts, the lag, the sources' states, and why there are no stories if there are none."""
    # The lag is measured first. If it is zero, the counts then cover every post accepted before this call.
    await api.backlog.refresh()
    lag_records, lag_seconds = api.backlog.records, round(api.backlog.seconds, 6)
    published = await api.reader.status(stream)
    return Status.model_validate(
        {
            **(dict(published) if published else {"why_no_stories": NO_DETECTOR}),
            "stream": stream,
            "epoch": (await api.store.feed_span(stream)).epoch,
            "lag_records": lag_records,
            "lag_seconds": lag_seconds,
            "source": api.sources[0].status if api.sources else None,
            "sources": [source.status for source in api.sources],
            "archive": api.archive_lag and await api.archive_lag.status(stream),
            "problems": api.health.obstacles(),
        }
    )


@router.get("/v1/streams")
async def list_streams(api: Api) -> StreamList:
    """The streams that exist. A stream is created by its first post."""
    return StreamList(streams=await api.streams.names(), limit=api.streams.limit)
