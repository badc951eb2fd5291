"""The constants of the ranking. Times are in seconds. See docs/stories.md."""

# The score
MAIN_ENTITIES = 2  # A story's usual rate is that of the rarest of so many leading entities.
MAX_USUAL_SHARE = 0.05  # No subject counts as usually drawing a larger share of the posts.
CHANCE_POSTS = 0.25  # Even a subject that was never seen before may come up this often by chance.
USUAL_CONVERSATIONAL_SHARE = 0.65  # Stories are compared with this, or with the stream's share if lower.

# Stories that overlap
COMPARED_STORIES = 100
COMPARED_ENTITIES = 5
OVERLAP_DISCOUNT = 0.8  # What a story loses if better stories have all its leading entities.
SAME_STORY = 0.6  # It is not listed if one better story has this share of them.

# What a story needs to be listed
MIN_SCORE = 4.0
MIN_SOURCES = 3.0
MIN_CONVERSATIONAL_SHARE = 0.7  # As a share of the usual one.
MIN_COHESION = 0.4  # Some pair of its leading entities is in this share of its recent posts.

# The trend
NEW_SECONDS = 900.0
