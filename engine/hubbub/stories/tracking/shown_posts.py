"""Finds the stories that show a post, by any of its references, without looking through them all."""

from hubbub.stories.tracking.story import LiveStory, Sample


class ShownPosts:
    """The index is updated only when it is asked, so a stream with no deletions never builds it."""

    def __init__(self, stories: dict[int, LiveStory]) -> None:
        self._stories = stories
        self.changed: set[int] = set()
        """The owner adds here each story that may have begun to show another post."""
        self._indexed: dict[int, list[Sample]] = {}  # By story, what it showed when it was last indexed.
        self._references_of: dict[int, set[str]] = {}
        self._stories_of: dict[str, list[int]] = {}

    def samples_with(self, reference: str) -> list[tuple[LiveStory, Sample]]:
        while self.changed:
            number = self.changed.pop()
            shown = list(self._stories[number].shown())
            if shown != self._indexed.get(number):
                self._indexed[number] = shown
                self._index(number, {each for sample in shown for each in sample.references})
        if reference not in self._stories_of:
            return []
        stories = [self._stories[number] for number in sorted(self._stories_of[reference])]
        return [
            (story, sample) for story in stories for sample in story.shown() if reference in sample.references
        ]

    def forget(self, story: int) -> None:
        self.changed.discard(story)
        self._indexed.pop(story, None)
        self._index(story, set())
        del self._references_of[story]

    def _index(self, story: int, references: set[str]) -> None:
        before, self._references_of[story] = self._references_of.get(story, set()), references
        for reference in references - before:
            self._stories_of.setdefault(reference, []).append(story)
        for reference in before - references:
            self._stories_of[reference].remove(story)
            if not self._stories_of[reference]:
                del self._stories_of[reference]
