"""The constants of titles and developments. Times are in seconds. See docs/stories.md."""

# A story's title and developments are reviewed once it has had this many new posts...
REVIEW_POSTS = 3
# ...and half its age has passed since the last review, within these bounds.
MIN_REVIEW_PAUSE, MAX_REVIEW_PAUSE = 120.0, 600.0
LATEST_POSTS, EARLIER_POSTS = 40, 100  # The posts since the last review are compared with those before.
ORIGINAL_WEIGHT = 0.6  # A post that weighs less is taken for a copy or a repeat, and is left out.

# Titles
MIN_TITLE_ENTITIES = 2  # A title names at least this many of the story's entities.
MIN_TITLE_QUALITY = 0.08
TITLE_MARGIN = 1.25  # A title gives way only to one that is this much better.
LATEST_SHARE = 0.5  # How much the latest posts' entities count in the choice, beside the whole story's.
LATEST_CANDIDATES = 3

# A development is a post with entities that have suddenly become common in its story.
NEW_ENTITIES = 2
NEW_ENTITY_POSTS, NEW_ENTITY_SHARE = 3, 0.15  # Each is in this many of the latest posts, and this share.
NEW_ENTITY_LIFT = 5.0  # That share is this many times its share of the earlier posts.
