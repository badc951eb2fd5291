"""What editors have decided about stories. It is kept by id, so it outlasts a story's end."""

from collections.abc import Container, Mapping

from pydantic import TypeAdapter

from hubbub.stories.tracking.story import LiveStory
from hubbub_schemas.editing import MAX_EDITED_STORIES, StoryEdit, StoryEdits

_NONE = StoryEdits()
_BY_ID = TypeAdapter(dict[str, StoryEdits])


class Edits:
    def __init__(self) -> None:
        self.by_id: dict[str, StoryEdits] = {}  # The one that was edited longest ago comes first.

    def of(self, story_id: str) -> StoryEdits:
        return self.by_id.get(story_id, _NONE)

    def apply(self, story_id: str, edit: StoryEdit, open_ids: Container[str]) -> None:
        """Past the cap, the oldest edits of a story that is no longer open are forgotten."""
        changes = {name: getattr(edit, name) or getattr(_NONE, name) for name in edit.model_fields_set}
        self._set(story_id, self.of(story_id).model_copy(update=changes))
        closed = (each for each in list(self.by_id) if each not in open_ids)
        while len(self.by_id) > MAX_EDITED_STORIES and (oldest := next(closed, None)):
            del self.by_id[oldest]

    def split(self, story: LiveStory, parent: LiveStory) -> None:
        self._set(story.id, StoryEdits(hidden=self.of(parent.id).hidden))

    def merge(self, story: LiveStory, into: LiveStory, *, by_editor: bool) -> None:
        """A hidden story hides the other, unless an editor merges them or the other has twice its posts."""
        absorbed, kept = self.by_id.pop(story.id, _NONE), self.of(into.id)
        hides = (absorbed.hidden and 2 * story.posts > into.posts) or (
            kept.hidden and 2 * into.posts > story.posts
        )
        merged = StoryEdits(
            title=kept.title or absorbed.title,
            hidden=kept.hidden if by_editor else hides,
            pinned=kept.pinned or absorbed.pinned,
            merged=by_editor or kept.merged or absorbed.merged,
        )
        self._set(into.id, merged)

    def _set(self, story_id: str, edits: StoryEdits) -> None:
        self.by_id.pop(story_id, None)
        if edits != _NONE:
            self.by_id[story_id] = edits

    def dump(self) -> dict[str, bytes]:
        return {"stories": _BY_ID.dump_json(self.by_id)}

    def restore(self, sections: Mapping[str, bytes]) -> None:
        self.by_id = _BY_ID.validate_json(sections["stories"])
