"""Chooses the stories of a list from a stream's ranking, or from a list in the archive."""

import asyncio
from datetime import datetime
from itertools import islice
from typing import Annotated, TypeAlias

from fastapi import Depends, Query

from hubbub.stories.presentation.views import search_terms
from hubbub_schemas.responses import StoryList
from hubbub_schemas.selection import Order, StateFilter
from hubbub_schemas.selection import Selection as Selection
from hubbub_schemas.stories import Category, RankedStory
from hubbub_service.api.services import Services
from hubbub_workers.archive.batch import milliseconds
from hubbub_workers.reader.selection import select

_SEARCH = 'Whole words that must all occur, `"a phrase"`, `-word` and `word*`. Commas part alternatives.'
SearchText: TypeAlias = Annotated[
    str, Query(max_length=1_000, description=_SEARCH, examples=["storm coast, strike"])
]
OnlyHidden: TypeAlias = Annotated[bool, Query(description="Only the stories that an editor has hidden.")]
_ORDER = "`top` puts the news first, `rising` goes by the rate against the usual one, and `volume` by size."
_LANG = "A language code. Only its first part counts, so `en-GB` is `en`."
_PLACE = "The name of one of a story's `places`, or the name or code of that place's country."


async def _selection(
    *,
    q: SearchText = "",
    state: StateFilter = "active",
    order: Annotated[Order, Query(description=_ORDER)] = "top",
    category: Category | None = None,
    lang: Annotated[str, Query(max_length=100, description=_LANG, examples=["en"])] = "",
    place: Annotated[str, Query(max_length=200, description=_PLACE, examples=["Kenya"])] = "",
    hidden: OnlyHidden = False,
) -> Selection:
    return Selection(q, state, order, category, lang, place, hidden)


Selected: TypeAlias = Annotated[Selection, Depends(_selection)]


async def list_stories(
    api: Services, stream: str, selection: Selection, *, limit: int, slight: bool = False
) -> StoryList:
    """Unlisted stories are included in a search, or if `slight` is set."""
    # The epoch is read first. If the store is lost before the ranking is read, the client then has the old
    # epoch, and so resumes from a snapshot.
    epoch = (await api.store.feed_span(stream)).epoch
    ranking = await api.reader.ranking(stream)

    def choose() -> list[RankedStory]:
        return list(islice(select(ranking.stories, selection, slight), limit))

    # A long query is slow, and the first comparison of places loads the gazetteer.
    chosen = await asyncio.to_thread(choose) if selection.place or selection.q else choose()
    stories = await api.reader.stories(stream, chosen)
    return StoryList(time=ranking.time, seq=ranking.seq, epoch=epoch, stories=list(stories))


async def list_past_stories(
    api: Services, stream: str, selection: Selection, at: datetime, *, limit: int
) -> StoryList | None:
    """None if stream time has not passed `at`, so that the current list is the answer."""
    archive, now = api.archive, (await api.reader.ranking(stream)).time
    if now and at >= now:
        return None
    past = await archive.list_at(stream, milliseconds(at.timestamp()))
    stories = {story.id: story for story in past.stories}
    ranking = [
        RankedStory(
            **entry,
            terms=f"{search_terms(story.headline, story.entities)} {story.title}",
            places=story.places,
        )
        for entry, story in zip(past.entries, past.stories, strict=True)
    ]
    lines = await asyncio.to_thread(lambda: list(islice(select(ranking, selection), limit)))
    chosen = [stories[line.id].model_copy(update={"score": line.score}) for line in lines]
    return StoryList(
        time=past.time, seq=0, epoch=(await api.store.feed_span(stream)).epoch, stories=list(chosen)
    )
