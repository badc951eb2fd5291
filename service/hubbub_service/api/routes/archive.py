"""Catching up, searching, and all the posts of a story."""

from collections.abc import AsyncIterator
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response
from fastapi.responses import StreamingResponse

from hubbub.text.query import parse_query
from hubbub_schemas.archive import ArchivePage, PostPage
from hubbub_schemas.errors import InputError
from hubbub_schemas.posts import Post, UtcTime
from hubbub_schemas.stories import Category
from hubbub_service.api import posts_csv
from hubbub_service.api.listing import OnlyHidden, SearchText
from hubbub_service.api.problems import documented
from hubbub_service.api.routes.stories import MAX_LIMIT, StoryId, no_such_story
from hubbub_service.api.services import Api, Stream
from hubbub_service.client import PostOrder
from hubbub_workers.archive.batch import milliseconds
from hubbub_workers.archive.reader import PostCursor
from hubbub_workers.archive.search import Search

router = APIRouter(tags=["archive"], responses=documented(501))
MAX_POSTS = 1_000
_CURSOR = "The `next` of the page before."


@router.get("/v1/archive")
async def search_archive(
    api: Api,
    stream: Stream,
    since: Annotated[
        UtcTime | None, Query(description="The span's start; UTC unless it names a zone.")
    ] = None,
    until: Annotated[UtcTime | None, Query(description="The span's end.")] = None,
    q: SearchText = "",
    category: Category | None = None,
    hidden: OnlyHidden = False,
    limit: Annotated[int, Query(ge=1, le=MAX_LIMIT)] = 20,
    cursor: Annotated[str, Query(pattern=r"^[0-9]{0,6}$", description=_CURSOR)] = "",
) -> ArchivePage:
    """Every story that ran in a span, the most important first. `q` searches their posts too."""
    if since and until and since > until:
        raise InputError("`since` is later than `until`. Swap them.")
    start, end = (milliseconds(time.timestamp()) if time else None for time in (since, until))
    offset = int(cursor or 0)
    stories, has_more = await api.archive.search(
        Search(stream, start, end, parse_query(q), category, hidden), offset, limit
    )
    return ArchivePage(stories=stories, next=str(offset + limit) if has_more else None)


@router.get(
    "/v1/stories/{id}/posts",
    response_model=PostPage,
    responses={200: {"content": {posts_csv.MEDIA_TYPE: {}}}},
)
async def get_story_posts(
    api: Api,
    stream: Stream,
    id: StoryId,
    order: Annotated[PostOrder, Query(description="By the posts' own times.")] = "first",
    limit: Annotated[int, Query(ge=1, le=MAX_POSTS)] = 100,
    cursor: Annotated[str, Query(pattern=r"^([0-9]{1,18}-[0-9]{1,18})?$", description=_CURSOR)] = "",
    format: Annotated[
        Literal["json", "csv"], Query(description="`csv` has them all, whatever `limit`.")
    ] = "json",
) -> PostPage | Response:
    """Every post that joined a story. A merged id gives those of the story that survives."""

    async def page(after: PostCursor | None, size: int) -> tuple[list[Post], PostCursor | None]:
        if found := await api.archive.posts(stream, id, after, size, latest_first=order == "latest"):
            return found
        # A story is in the store a moment before it is in the archive.
        if await api.reader.story(stream, id):
            return [], None
        raise no_such_story(stream)

    time, _, key = cursor.partition("-")
    posts, last = await page(
        (int(time), int(key)) if cursor else None, MAX_POSTS if format == "csv" else limit
    )
    if format == "json":
        return PostPage(posts=posts, next=last and f"{last[0]}-{last[1]}")

    async def lines(posts: list[Post], last: PostCursor | None) -> AsyncIterator[str]:
        yield posts_csv.HEADER + posts_csv.rows(id, posts)
        while last:
            posts, last = await page(last, MAX_POSTS)
            yield posts_csv.rows(id, posts)

    # Only a known id gets here, so it is safe in a header.
    headers = {"Content-Disposition": f'attachment; filename="{stream}-story-{id}.csv"'}
    return StreamingResponse(lines(posts, last), media_type=posts_csv.MEDIA_TYPE, headers=headers)
