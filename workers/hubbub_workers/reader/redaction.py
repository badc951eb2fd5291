"""Takes blocked entities out of an ended story. The detector does it for the others, but has let this go."""

from collections.abc import Sequence
from functools import lru_cache

from hubbub.text import keys_of
from hubbub_schemas.stories import StoryDetail

HEADLINE_ENTITIES = 3


def redact(story: StoryDetail, blocked_entities: Sequence[str]) -> None:
    blocked = _keys(tuple(blocked_entities))

    def is_clean(*names: str) -> bool:
        return all(blocked.isdisjoint(keys_of(name)) for name in names)

    story.entities = [entity for entity in story.entities if is_clean(entity.name)]
    story.subgraphs = [subgraph for subgraph in story.subgraphs if is_clean(*subgraph.entities)]
    story.edges = [edge for edge in story.edges if is_clean(edge.source, edge.target)]
    if not is_clean(story.headline):
        story.headline = ", ".join(entity.name for entity in story.entities[:HEADLINE_ENTITIES])
    for milestone in story.timeline:
        if milestone.headline and not is_clean(milestone.headline):
            milestone.headline = None


@lru_cache(maxsize=64)
def _keys(names: tuple[str, ...]) -> frozenset[str]:
    return frozenset(key for name in names for key in keys_of(name))
