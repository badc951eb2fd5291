"""What one post is worth before it is compared with any other."""

from hubbub.stories import rules
from hubbub_schemas.extraction import Extraction
from hubbub_schemas.posts import Post

_PLAIN = (1.0, 1.0, False)


def merit(post: Post, found: Extraction) -> tuple[float, float, bool]:
    """Its worth, its candour, and whether it is an appeal.

    Worth is what it adds to the counts. Candour is how far it reads as a person's own remark, from 0 to 1.
    An appeal is no repost and carries a hashtag or mention: copies of one are a campaign, whereas copies of
    plain text are news being passed on.
    """
    if not (found.hashtags or found.mentions or post.bot):
        return _PLAIN
    worth = candour = rules.BOT_WORTH if post.bot else 1.0
    if found.hashtags > rules.FREE_HASHTAGS:
        worth *= (rules.FREE_HASHTAGS / found.hashtags) ** 2
    text = post.text
    # `RT @name` and `via @name` only give credit.
    addressed = found.mentions and max(0, found.mentions - text.count("RT @") - text.count("via @"))
    if addressed:
        candour *= rules.ADDRESSED_CANDOUR
    if tags := found.hashtags + addressed:
        candour *= (found.words + 1) / (found.words + 1 + rules.TAG_WORDS * tags)
    return worth, candour, bool(tags) and not post.repost_of and not text.startswith("RT @")
