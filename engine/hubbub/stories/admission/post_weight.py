"""What a post weighs on its own. Repeats and copies are damped later, when it is counted."""

from typing import NamedTuple

from hubbub.stories.admission import rules
from hubbub_schemas.extraction import Extraction
from hubbub_schemas.posts import Post


class PostWeight(NamedTuple):
    weight: float
    """What it adds to the counts."""
    conversational: float
    """How far it reads as a person's own remark, from 0 to 1. Hashtags and mentions lower it."""
    is_promotional: bool
    """It has a hashtag or mention, and is no repost. Copies of such a post are taken for a campaign."""


_PLAIN = PostWeight(1.0, 1.0, False)


def post_weight(post: Post, found: Extraction) -> PostWeight:
    if not (found.hashtags or found.mentions or post.bot):
        return _PLAIN
    weight = conversational = rules.BOT_WEIGHT if post.bot else 1.0
    if found.hashtags > rules.FREE_HASHTAGS:
        weight *= (rules.FREE_HASHTAGS / found.hashtags) ** 2
    text = post.text
    # The mentions in `RT @name` and `via @name` give credit, and do not address the account.
    addressed = found.mentions and max(0, found.mentions - text.count("RT @") - text.count("via @"))
    if addressed:
        conversational *= rules.ADDRESSED_SHARE
    if tags := found.hashtags + addressed:
        conversational *= (found.words + 1) / (found.words + 1 + rules.WORDS_PER_TAG * tags)
    return PostWeight(
        weight, conversational, bool(tags) and not post.repost_of and not text.startswith("RT @")
    )
