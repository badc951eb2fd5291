"""Takes blocked names out of the words that were made before they were blocked."""

from collections.abc import Sequence
from functools import lru_cache

from hubbub.text import keys_of
from hubbub.text.titles import title_of
from hubbub_schemas.stories import Milestone, StoryDetail

HEADLINE_ENTITIES = 3
# The same few names come up in every part of a story, and in every request for it.
_keys_of = lru_cache(maxsize=20_000)(keys_of)


class BlockedNames:
    def __init__(self, names: Sequence[str] = ()) -> None:
        self.replace(names)

    def replace(self, names: Sequence[str]) -> None:
        self.keys = {key for name in names for key in _keys_of(name)}

    def occur_in(self, text: str) -> bool:
        """`text` is a name, a title, or a headline, whose phrases may each be one name or several."""
        if not self.keys:
            return False
        pieces = {text, *text.split(", "), *text.replace(",", " ").split()}
        return any(not self.keys.isdisjoint(_keys_of(piece)) for piece in pieces)

    def redact_timeline(self, timeline: list[Milestone]) -> list[Milestone]:
        return [
            milestone.model_copy(update={"headline": None})
            if self.occur_in(milestone.headline or "")
            else milestone
            for milestone in timeline
        ]

    def redact(self, story: StoryDetail) -> None:
        """For a story that has ended or is archived, which the detector cannot show anew."""
        story.entities = [entity for entity in story.entities if not self.occur_in(entity.name)]
        story.subgraphs = [each for each in story.subgraphs if not self.occur_in(", ".join(each.entities))]
        story.edges = [edge for edge in story.edges if not self.occur_in(f"{edge.source}, {edge.target}")]
        story.timeline = self.redact_timeline(story.timeline)
        story.places = [place for place in story.places if not self.occur_in(place.name)]
        story.developments = [
            each for each in story.developments if not self.occur_in(title_of(each.post.text))
        ]
        if self.occur_in(story.headline):
            story.headline = ", ".join(entity.name for entity in story.entities[:HEADLINE_ENTITIES])
        if not story.title_post_id or self.occur_in(story.title):
            story.title, story.title_post_id = story.headline, None
