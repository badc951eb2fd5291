"""Chooses the stories of a list from a stream's ranking."""

from itertools import islice
from typing import Literal, TypeAlias

from hubbub_schemas.responses import StoryList
from hubbub_schemas.stories import RankedStory, StoryState
from hubbub_service.api.services import Services

StateFilter: TypeAlias = Literal[StoryState, "all"]


async def list_stories(
    api: Services,
    stream: str,
    *,
    limit: int,
    query: str = "",
    state: StateFilter = "active",
    slight: bool = False,
) -> StoryList:
    """Unlisted stories are included in a search, or if `slight` is set."""
    # The epoch is read first. If the store is lost before the ranking is read, the client then has the old
    # epoch, and so resumes from a snapshot.
    epoch = (await api.store.feed_span(stream)).epoch
    ranking = await api.reader.ranking(stream)
    alternatives = _alternatives(query)

    def is_wanted(line: RankedStory) -> bool:
        if state not in ("all", line.state):
            return False
        if alternatives:
            return any(all(word in line.terms for word in words) for words in alternatives)
        return line.listed or slight or line.state != "active"

    stories = await api.reader.stories(stream, list(islice(filter(is_wanted, ranking.stories), limit)))
    return StoryList(time=ranking.time, seq=ranking.seq, epoch=epoch, stories=list(stories))


def _alternatives(query: str) -> list[list[str]]:
    """`storm coast, strike` finds stories with both of the first two words, or with the third."""
    parts = query.lower().replace("#", " ").split(",")
    return [words for part in parts if (words := part.split())]
