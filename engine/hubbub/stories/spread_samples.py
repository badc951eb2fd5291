"""The posts by which the spread of stories is compared.

The few that a story shows are not enough: they leave out copies and replies, which are its spread.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import islice
from operator import neg

from hubbub.stories.recent import MOST_TEXTS, unpack
from hubbub.stories.story import LiveStory
from hubbub.stories.world import World
from hubbub_schemas.posts import Post

LEADING_STORIES = 30
# Accounts that repeat one another rank low, however much they post. So volume earns a place too.
BUSIEST_STORIES = 20
POSTS_PER_STORY = 100


def sample_posts(world: World, stories: Sequence[LiveStory]) -> dict[int, list[Post]]:
    """By story number, the posts it shows and its latest that have authors. `stories` come best first."""
    members = {story.number: _with_text(world, story) for story in stories}
    busiest = sorted(stories[LEADING_STORIES:], key=lambda story: -len(members[story.number]))
    return {
        story.number: _sample(world, story, members[story.number])
        for story in (*stories[:LEADING_STORIES], *busiest[:BUSIEST_STORIES])
    }


def _with_text(world: World, story: LiveStory) -> list[int]:
    """The serials of its posts that are recent enough to have their text, latest first."""
    serials = world.profiles.posts_of(story.number)
    return serials[: bisect_right(serials, MOST_TEXTS - world.window.end, key=neg)]


def _sample(world: World, story: LiveStory, latest_first: list[int]) -> list[Post]:
    shown = {sample.id: sample.shown.post for sample in story.samples}
    latest = {post.id: post for post in islice(_with_authors(world, latest_first), POSTS_PER_STORY)}
    return list((shown | latest).values())


def _with_authors(world: World, serials: list[int]) -> Iterator[Post]:
    for serial in serials:
        _, _, _, _, author, _ = world.window.facts(serial)
        if author and (packed := world.recent.text_of(serial)):
            yield unpack(packed)[0]
