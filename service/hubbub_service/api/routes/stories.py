"""The current stories."""

from typing import Annotated

from fastapi import APIRouter, HTTPException, Path, Query, Response

from hubbub_schemas.responses import StoryList
from hubbub_schemas.stories import StoryDetail
from hubbub_service.api import listing
from hubbub_service.api.services import Api, Stream

router = APIRouter(tags=["stories"])
MAX_LIMIT = 200


@router.get("/v1/stories", response_model=StoryList)
async def list_stories(
    api: Api,
    stream: Stream,
    selection: listing.Selected,
    limit: Annotated[int, Query(ge=1, le=MAX_LIMIT)] = 20,
    slight: Annotated[bool, Query(description="Also return the active stories that are unlisted.")] = False,
) -> Response:
    """The stories, best first."""

    async def render() -> bytes:
        listed = await listing.list_stories(api, stream, selection, limit=limit, slight=slight)
        return listed.model_dump_json().encode()

    body = await api.answers.get(stream, (selection, limit, slight), render)
    return Response(body, media_type="application/json")


@router.get("/v1/stories/{id}")
async def get_story(api: Api, stream: Stream, id: Annotated[str, Path(max_length=200)]) -> StoryDetail:
    """One story, with its volume, edge weights and timeline. A merged id gives the story that survives."""
    if story := await api.reader.story(stream, id):
        return story
    raise HTTPException(404, f"Stream {stream} has no such story. One that ended long ago is forgotten.")
