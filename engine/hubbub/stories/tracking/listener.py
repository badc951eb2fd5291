"""What tracking needs from the feed, which is in a later layer and so cannot be imported here."""

from typing import Protocol

from hubbub.stories.tracking.story import LiveStory


class Listener(Protocol):
    def started(self, story: LiveStory, parent: LiveStory | None) -> None: ...

    def assigned(self, post_id: str, story_id: str | None) -> None: ...

    def posts_changed(self, story: int) -> None:
        """The story gained or lost posts. This makes no event at once."""

    def updated(self, story: LiveStory) -> None: ...

    def merged(self, story: LiveStory, into: LiveStory) -> None: ...

    def ended(self, story: LiveStory) -> None: ...

    def threshold_changed(self) -> None: ...

    def headline_of(self, story: LiveStory) -> str: ...
