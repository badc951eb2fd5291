"""How the service is doing, and its streams."""

from fastapi import APIRouter, Response

from hubbub_schemas.posts import StreamName
from hubbub_schemas.records import DeleteStream
from hubbub_schemas.responses import DeletedStream, Status, StreamList
from hubbub_service.api import commands
from hubbub_service.api.access import CurrentCaller
from hubbub_service.api.services import Api, Services, Stream, existing_stream
from hubbub_workers.alerts.watches import delete_watches_of

router = APIRouter(tags=["operating"])
_NO_SOURCES: dict[str, object] = {"source": None, "sources": []}
NO_DETECTOR = "No detector has taken this stream yet. If that lasts, start `hubbub detector`."


@router.get("/v1/status")
async def get_status(api: Api, stream: Stream, caller: CurrentCaller) -> Status:
    """A stream's counts, the lag, the sources' states, and why there are no stories if there are none."""
    status = await stream_status(api, stream)
    # A source's name and errors may reveal something about a stream that the caller may not read.
    return status if caller.has_stream(api.sources_stream) else status.model_copy(update=_NO_SOURCES)


async def stream_status(api: Services, stream: str) -> Status:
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
async def list_streams(api: Api, caller: CurrentCaller) -> StreamList:
    """The streams that exist and that the token is for. A stream is created by its first post."""
    return StreamList(
        streams=list(filter(caller.has_stream, await api.streams.names())), limit=api.streams.limit
    )


@router.delete("/v1/streams/{name}", responses={202: {"model": DeletedStream}})
async def delete_stream(api: Api, response: Response, name: StreamName) -> DeletedStream:
    """Removes a stream and all that is stored of it. `default` is only emptied."""
    await existing_stream(api, name)
    if api.archive_lag:
        await api.archive.database.write(lambda db: delete_watches_of(db, name))
    if not (applied := await commands.send(api, DeleteStream(stream=name))):
        response.status_code = 202
    await api.streams.refresh()
    return DeletedStream(stream=name, applied=applied)
