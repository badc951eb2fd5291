"""The posts by which the spread of stories is compared.

The few that a story shows are not enough: they leave out the copies and replies by which it spreads.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import islice
from operator import neg

from hubbub.stories.admission.recent import RecentPosts
from hubbub.stories.cooccurrence._window import Window
from hubbub.stories.tracking._profiles import Profiles
from hubbub.stories.tracking.story import LiveStory
from hubbub_schemas.posts import Post

LEADING_STORIES = 30
# Accounts that repeat one another rank low however much they post, so the busiest stories are sampled too.
BUSIEST_STORIES = 20
POSTS_PER_STORY = 100


def sample_posts(
    recent: RecentPosts, window: Window, profiles: Profiles, stories: Sequence[LiveStory]
) -> dict[int, list[Post]]:
    """By story number, its own samples and its latest posts that have authors. `stories` come best first."""

    def serials_with_text(story: LiveStory) -> list[int]:
        latest_first = profiles.posts_of(story.number)
        return latest_first[: bisect_right(latest_first, -recent.first_with_text, key=neg)]

    def posts_with_authors(serials: list[int]) -> Iterator[Post]:
        for serial in serials:
            if window.facts(serial).author and recent.has_text(serial):
                yield recent.read(serial)[0]

    members = {story.number: serials_with_text(story) for story in stories}
    busiest = sorted(stories[LEADING_STORIES:], key=lambda story: -len(members[story.number]))
    sampled = {}
    for story in (*stories[:LEADING_STORIES], *busiest[:BUSIEST_STORIES]):
        own = [sample.post for sample in story.samples]
        latest = islice(posts_with_authors(members[story.number]), POSTS_PER_STORY)
        sampled[story.number] = list({post.id: post for post in (*own, *latest)}.values())
    return sampled
