"""The list of stories, and one story."""

from typing import Annotated, TypeAlias

from fastapi import APIRouter, HTTPException, Path, Query, Response

from hubbub_schemas.posts import UtcTime
from hubbub_schemas.responses import StoryList
from hubbub_schemas.stories import StoryDetail
from hubbub_service.api import listing
from hubbub_service.api.problems import documented
from hubbub_service.api.services import Api, Stream

router = APIRouter(tags=["stories"])
MAX_LIMIT = 200
StoryId: TypeAlias = Annotated[str, Path(max_length=200)]


@router.get("/v1/stories", response_model=StoryList, responses=documented(501))
async def list_stories(
    api: Api,
    stream: Stream,
    selection: listing.Selected,
    limit: Annotated[int, Query(ge=1, le=MAX_LIMIT)] = 20,
    slight: Annotated[bool, Query(description="Also return the active stories that are unlisted.")] = False,
    at: Annotated[UtcTime | None, Query(description="The list as it stood then, to two minutes.")] = None,
) -> Response:
    """The stories, best first."""
    if at and (past := await listing.list_past_stories(api, stream, selection, at, limit=limit)):
        return Response(past.model_dump_json(), media_type="application/json")

    async def render() -> bytes:
        listed = await listing.list_stories(api, stream, selection, limit=limit, slight=slight)
        return listed.model_dump_json().encode()

    body = await api.answers.get(stream, (selection, limit, slight), render)
    return Response(body, media_type="application/json")


@router.get("/v1/stories/{id}")
async def get_story(api: Api, stream: Stream, id: StoryId) -> StoryDetail:
    """One story, with its volume, edge weights and timeline. A merged id gives the story that survives."""
    if story := await api.reader.story(stream, id):
        return story
    if api.archive_lag and (story := await api.archive.story(stream, id)):
        return story
    raise no_such_story(stream)


def no_such_story(stream: str) -> HTTPException:
    return HTTPException(404, f"Stream {stream} has no such story, or it is older than the archive keeps.")
