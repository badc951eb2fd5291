"""Editors' corrections to stories, and the log of who did what."""

from typing import Annotated

from fastapi import APIRouter, Body, HTTPException, Response

from hubbub_schemas.editing import ActionList, StoryEdit
from hubbub_schemas.records import EditStory, MergeStories
from hubbub_schemas.stories import StoryDetail
from hubbub_service.api import commands
from hubbub_service.api.access import CurrentCaller
from hubbub_service.api.json_route import JsonRoute
from hubbub_service.api.problems import documented
from hubbub_service.api.routes.stories import StoryId, get_story
from hubbub_service.api.services import Api, Stream

router = APIRouter(tags=["editing"], route_class=JsonRoute)


@router.patch("/v1/stories/{id}", response_model=StoryDetail, responses=commands.RESPONSES)
async def edit_story(
    api: Api, stream: Stream, caller: CurrentCaller, id: StoryId, edit: StoryEdit
) -> StoryDetail | Response:
    """Hides, retitles or pins a story. Null or false undoes each."""
    story = await get_story(api, stream, id)
    # The command has no nulls: an empty title or False undoes an edit.
    given = {
        name: getattr(edit, name) or ("" if name == "title" else False) for name in edit.model_fields_set
    }
    command = EditStory.model_validate(
        {"stream": stream, "id": story.id, "edit": dict(sorted(given.items()))}
    )
    if not given or await commands.send_as(api, caller, command):
        return await get_story(api, stream, story.id)
    return commands.pending()


@router.post(
    "/v1/stories/{id}/merge", response_model=StoryDetail, responses=commands.RESPONSES | documented(409)
)
async def merge_stories(
    api: Api,
    stream: Stream,
    caller: CurrentCaller,
    id: StoryId,
    into: Annotated[str, Body(embed=True, max_length=200, description="The id that survives.")],
) -> StoryDetail | Response:
    """Moves all of a story into another. It cannot be undone."""
    if id == into:
        raise HTTPException(422, "A story cannot be merged into itself. Give another id as `into`.")
    story, survivor = await get_story(api, stream, id), await get_story(api, stream, into)
    if story.id == survivor.id:
        return survivor
    if "ended" in (story.state, survivor.state):
        raise HTTPException(409, "A story that has ended cannot be merged. Hide one of the two instead.")
    if await commands.send_as(api, caller, MergeStories(stream=stream, id=story.id, into=survivor.id)):
        return await get_story(api, stream, survivor.id)
    return commands.pending()


@router.get("/v1/actions")
async def list_actions(api: Api, stream: Stream) -> ActionList:
    """Who edited or merged a story, or changed the blocklist or the threshold."""
    return ActionList(actions=(await api.reader.editorial(stream)).actions[::-1])
