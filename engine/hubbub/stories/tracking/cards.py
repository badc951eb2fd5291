"""Which post's card stands for a link that several posts share."""

from hubbub.text.links import key_of_link, without_tracking
from hubbub_schemas.posts import Link, Post
from hubbub_schemas.stories import SharedLink

BEST_CARD = 4


def card_quality(post: Post, key: str) -> int:
    """From 0, if the post has no such link, to `BEST_CARD`."""
    if not (link := _link_in(post, key)):
        return 0
    return 1 if post.sensitive else 1 + 2 * bool(link.title) + bool(link.image)


def shared_link(post: Post, key: str, count: int) -> SharedLink | None:
    """A sensitive post gives only the address."""
    if not (link := _link_in(post, key)):
        return None
    title, image = (None, None) if post.sensitive else (link.title, link.image)
    url = without_tracking(link.url)
    return SharedLink(url=url, title=title, image=image, count=count, post_id=post.id, post=post)


def _link_in(post: Post, key: str) -> Link | None:
    return next((link for link in post.links or () if key_of_link(link) == key), None)
