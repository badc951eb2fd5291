"""Corrects the posts that a replay's stories quoted before their deletion or edit came."""

from collections import defaultdict

from hubbub.stories.admission.references import authors_of
from hubbub.stories.presentation.corrections import Corrections, Json, corrected
from hubbub.stories.presentation.quotes import fill_quotes, quoted_posts, stored_link
from hubbub_schemas.posts import Post
from hubbub_schemas.stories import Story


class QuotedPosts:
    """The posts that one stream's stories quote, and the deletions and edits that have come for them."""

    def __init__(self) -> None:
        self.deleted: set[str] = set()
        self._edited: dict[str, Json] = {}
        self._by_author: defaultdict[str, set[str]] = defaultdict(set)
        self._cards: dict[str, Post] = {}  # The posts that gave a link its card, which stories name by id.

    @property
    def has_corrections(self) -> bool:
        return bool(self.deleted or self._edited)

    def add(self, story: Story) -> None:
        """Call it for each story that is kept."""
        self._cards |= {link.post_id: link.post for link in story.links if link.post}
        for post in quoted_posts(story):
            for author in authors_of(vars(post)):
                self._by_author[author].add(post.id)

    def withdraw_author(self, author: str) -> None:
        self.deleted |= self._by_author.pop(author, set())

    def add_corrections(self, corrections: Corrections) -> None:
        self.deleted.update(corrections.deleted)
        self._edited |= {id_: post.model_dump(mode="json") for id_, post in corrections.edited.items()}

    def correct(self, story: Json) -> None:
        """Turns a story's JSON into its stored form, and fills that with the posts as they are now."""
        developments = story.get("developments", [])
        quoted = [*story["posts"], *(each["post"] for each in developments)]
        quoted += [self._cards[link["post_id"]].model_dump(mode="json") for link in story["links"]]
        story["links"] = list(map(stored_link, story["links"]))
        story["posts"] = [post["id"] for post in story["posts"]]
        for development in developments:
            development["post"] = development["post"]["id"]
        current = (corrected(post, self.deleted, self._edited) for post in quoted)
        fill_quotes(story, {post["id"]: post for post in current if post})
