"""The routes that add and delete posts."""

import asyncio
from functools import partial
from typing import Annotated

from fastapi import APIRouter, HTTPException, Path, Request, Response

from hubbub.formats import parse_payload
from hubbub_schemas.posts import DEFAULT_STREAM, MAX_ID_LENGTH, Post, Receipt, Rejection
from hubbub_schemas.records import DeletePost
from hubbub_schemas.responses import Deleted, NothingAccepted, Problem
from hubbub_service.api import commands
from hubbub_service.api.access import CurrentCaller, only_for_streams
from hubbub_service.api.problems import CODES, documented
from hubbub_service.api.services import Api, StreamQuery
from hubbub_workers.intake.intake import BusyError

router = APIRouter(tags=["posts"])
# Up to this size, parsing takes less time than handing the body to a thread.
INLINE_PARSE_BYTES = 64 * 1024
_POST = {"$ref": f"#/components/schemas/{Post.__name__}"}
_BODY = {
    "required": True,
    "content": {
        "application/json": {"schema": {"anyOf": [_POST, {"type": "array", "items": _POST}]}},
        "application/x-ndjson": {"schema": {"type": "string", "description": "A post on each line."}},
    },
}


@router.post(
    "/v1/posts",
    status_code=202,
    response_model=Receipt,
    responses={422: {"model": NothingAccepted | Problem}, **documented(413, 415, 429)},
    openapi_extra={"requestBody": _BODY},
)
async def add_posts(
    api: Api, request: Request, caller: CurrentCaller, stream: StreamQuery = DEFAULT_STREAM
) -> Receipt | Response:
    """Takes one post, an array or JSON lines, in Hubbub's form or as Twitter, Bluesky or Mastodon write it.

    202 means that the accepted posts are durable. A bad post is rejected alone. After 429 or 503, send the
    same request again: a post with an id counts once.
    """
    settings = api.settings
    if "stream" in request.query_params and not caller.has_stream(stream):
        raise HTTPException(403, only_for_streams(caller))
    if request.headers.get("content-encoding", "identity") != "identity":
        raise HTTPException(415, "Send the body uncompressed.")
    api.backlog.refuse_during_outage()
    if api.backlog.records > settings.max_backlog:
        raise BusyError(f"The detector is {api.backlog.seconds:.0f} s behind. Send these again shortly.")
    body = await request.body()
    if not body.strip():
        raise HTTPException(422, 'The body is empty. Send posts as JSON, such as {"text": "..."}.')
    parse = partial(parse_payload, body, stream=stream, limit=settings.max_request_posts)
    items = parse() if len(body) <= INLINE_PARSE_BYTES else await asyncio.to_thread(parse)
    if len(items) > settings.max_request_posts:
        raise HTTPException(413, f"A request holds at most {settings.max_request_posts:,} posts. Send fewer.")
    if caller.streams is not None:
        named = {item.stream for item in items if not isinstance(item, Rejection)}
        if not all(map(caller.has_stream, named)):
            raise HTTPException(403, f"No post was accepted. {only_for_streams(caller)}")
    receipt = await api.intake.submit(items)
    if receipt.accepted or receipt.deletions or not receipt.rejected:
        return receipt
    message = f"No post was accepted. {receipt.rejected[0].place}: {receipt.rejected[0].reason}"
    refusal = NothingAccepted(error=CODES[422], message=message, **dict(receipt))
    return Response(refusal.model_dump_json(), 422, media_type="application/json")


@router.delete("/v1/posts/{id:path}", responses={202: {"model": Deleted}})
async def delete_post(
    api: Api,
    response: Response,
    id: Annotated[str, Path(min_length=1, max_length=MAX_ID_LENGTH)],
    stream: StreamQuery = DEFAULT_STREAM,
) -> Deleted:
    """Removes a post from everything that shows it, even if it has not arrived yet.

    While it is recent, its weight is taken back out of the graph too.
    """
    applied = await commands.send(api, DeletePost(stream=stream, id=id))
    if not applied:
        # The detector is slow or down, and the text must not stay visible until it catches up.
        await api.store.delete_post(stream, id)
        response.status_code = 202
    return Deleted(id=id, applied=applied)
