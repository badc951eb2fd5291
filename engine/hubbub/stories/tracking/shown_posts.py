"""Finds the stories that show a post, by any of its names, without looking through them all."""

from hubbub.stories.tracking.story import LiveStory, Sample


class ShownPosts:
    """The index is updated only when it is asked, so a stream with no deletions never builds it."""

    def __init__(self, stories: dict[int, LiveStory]) -> None:
        self._stories = stories
        self.changed: set[int] = set()
        """Must get every story that may have begun to show a post."""
        self._names_of: dict[int, set[str]] = {}
        self._stories_of: dict[str, list[int]] = {}

    def named(self, name: str) -> list[tuple[LiveStory, Sample]]:
        while self.changed:
            number = self.changed.pop()
            self._index(number, {each for sample in self._stories[number].shown() for each in sample.names})
        stories = [self._stories[number] for number in sorted(self._stories_of.get(name, ()))]
        return [(story, sample) for story in stories for sample in story.shown() if name in sample.names]

    def forget(self, story: int) -> None:
        self.changed.discard(story)
        self._index(story, set())
        del self._names_of[story]

    def _index(self, story: int, names: set[str]) -> None:
        before, self._names_of[story] = self._names_of.get(story, set()), names
        for name in names - before:
            self._stories_of.setdefault(name, []).append(story)
        for name in before - names:
            self._stories_of[name].remove(story)
            if not self._stories_of[name]:
                del self._stories_of[name]
