"""What a post weighs on its own. Repeats and copies are damped later, when it is counted."""

from hubbub.stories.admission import rules
from hubbub_schemas.extraction import Extraction
from hubbub_schemas.posts import Post


def post_weight(post: Post, found: Extraction) -> tuple[float, float, bool]:
    """Returns three things, as a plain tuple since a named one is slow to make for every post.

    1. What the post adds to the counts.
    2. How far it reads as a person's own remark, from 0 to 1. Hashtags and mentions lower that.
    3. Whether it has a hashtag or mention, and is no repost. Copies of such a post are taken for a campaign.
    """
    hashtags, mentions = found.hashtags, found.mentions
    weight = conversational = rules.BOT_WEIGHT if post.bot else 1.0
    if not (hashtags or mentions):
        return weight, conversational, False
    if hashtags > rules.FREE_HASHTAGS:
        weight *= (rules.FREE_HASHTAGS / hashtags) ** 2
    text = post.text
    # The mentions in `RT @name` and `via @name` give credit, and do not address the account.
    addressed = mentions - text.count("RT @") - text.count("via @") if mentions else 0
    tags = hashtags
    if addressed > 0:
        conversational *= rules.ADDRESSED_SHARE
        tags += addressed
    if not tags:
        return weight, conversational, False
    conversational *= (found.words + 1) / (found.words + 1 + rules.WORDS_PER_TAG * tags)
    return weight, conversational, not post.repost_of and not text.startswith("RT @")
