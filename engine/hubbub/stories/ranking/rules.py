"""The constants of the ranking. Times are in seconds. See docs/stories.md."""

# A story's score is a power of its size, times its importance, times factors for rising and for being new.
SIZE_POWER = 0.5
NEWS_POWER = 1.2  # Its importance is its probability of being news to this power...
SOFT_NEWS = 0.32  # ...and sport and entertainment get this share of that.
# For a story with this share of the stream's posts, importance counts half as much.
MAIN_SUBJECT_SHARE = 0.06
RISING_POWER, RISING_UNIT = 0.3, 4.0  # The factor for rising is (1 + rising score / unit) to this power.
NEW_FACTOR, NEW_LIFE = 3.0, 1_200.0  # The factor for being new starts at this, and decays to 1.

# The rising score
MAIN_ENTITIES = 2  # A story's usual rate is that of the rarest of this many leading entities.
MAX_USUAL_SHARE = 0.05  # No subject counts as usually drawing a larger share of the posts.
CHANCE_POSTS = 0.25  # Even a subject that was never seen before may come up this often by chance.
USUAL_CONVERSATIONAL_SHARE = 0.65  # Stories are compared with this, or with the stream's share if lower.

# What a story needs to be listed
MIN_SIZE = 2.0
MIN_RISING_SCORE = 4.0
MIN_SOURCES = 3.0
MIN_CONVERSATIONAL_SHARE = 0.7  # As a share of the usual one.
MIN_COHESION = 0.4  # Some pair of its leading entities is in this share of its recent posts.
MAX_LISTED = 60

# Stories on one subject
# A discount is nothing at the first of these similarities, and grows until it is whole at the second.
UNRELATED, RELATED = 0.05, 0.3
RELATED_DISCOUNT = 0.15  # What is left of the score of a story that is related to a better one.
SAME_STORY = 0.6  # With this similarity to a better story, it is not listed.

# The first places, which should change only when a story is clearly better
FIRST_PLACES = 10
REVIEW_EVERY = 120.0  # Which stories hold them is noted this often, in memory time.
HOLDER_FACTOR = 2.5  # A story that holds one has its score multiplied by this.
# A story that has never held one competes for them with its score lowered in three ways,
# and without the factor for being new.
ENTRY_NEWS_POWER = 8.0  # It is multiplied by its probability of being news, to this power.
ENTRY_SIZE = 25.0  # If the story is smaller than this, it is lowered in proportion.
FOLLOW_UP_DISCOUNT = 0.02  # This much is left of it if the story is related to one that has held a place...
FOLLOW_UP_SECONDS = 21_600.0  # ...within this time...
FOLLOW_UP_GROWTH = 2.5  # ...unless it is this many times as large as that one was.

# Catching up on a span of time
RECAP_NEWS_POWER = 3.0  # In place of NEWS_POWER, since a doubtful story adds up over the hours.
RECAP_SOFT_NEWS = 0.2  # In place of SOFT_NEWS, since sport and entertainment stay large for long.
RECAP_COMPARED = 80  # This many leading stories are compared with each other.
RECAP_SAME_SUBJECT = 0.12  # With this similarity to a more important one, a story gets RELATED_DISCOUNT.

# The order `rising`
COMPARED_STORIES = 100
COMPARED_ENTITIES = 5
OVERLAP_DISCOUNT = 0.8  # What a story loses if better stories have all its leading entities.
SAME_ENTITIES = 0.6  # It is not listed if one better story has this share of them.

# Categories and trends
RARE_WORD = 2e-5  # A word with a smaller share of its language is specific, as a name is.
CATEGORY_POSTS = 2.0  # The samples of a story are much alike, so they count as this many posts.
MIN_CATEGORY_PROBABILITY = 0.3
MIN_CATEGORY_NEWS = 0.1  # A story that is less likely to be news has no category.
NEW_SECONDS = 900.0  # A younger story has the trend `new`, unless it is falling.
