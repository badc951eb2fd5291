"""The constants of a story's life. Times are in seconds. See docs/stories.md.

A similarity is the cosine of two profiles, from 0 to 1.
"""

# Profiles
PROFILE_SIZE = 40
PROFILE_POWER = 0.75  # An entity weighs its count to this power, times its rarity.

SIZE_LIFE = 1_800.0  # The mean life, in memory time, of a post in the size of its story.

# Joining a story
JOIN = 0.19  # The similarity that a post needs.
LEAVE_PARENT = 0.5  # A reply or repost needs this to join another story than that of its parent.
FULL_SHARE = 0.01  # A story with a smaller share of the recent posts attracts posts less...
SHARE_POWER = 0.2  # ...by the ratio of the two shares, to this power.
SHARE_LIFE = 600.0  # The mean life, in memory time, of a post in that share.
SHARE_POSTS = 10_000.0  # The share is of at most this many posts, so that stories can grow in a fast stream.
SECOND_LOOK = 600.0  # After this much memory time, a post may move to a story that suits it better.
SECOND_LOOK_POSTS = 15_000  # In a fast stream it may move sooner, after this many later posts.

# Starting a story
SUPPORT_POSTS = 50  # A subgraph's support is this many of the latest posts with two of its entities.
FOUNDERS = 3  # A story starts if this many posts of the support are in no story.
PAIR_FOUNDERS = 9  # A subgraph of only two entities needs this many...
PAIR_COUNT = 5.0  # ...and this recent count.
ADOPT = 0.5  # If a story has this similarity to those posts, they join it and none starts.
LOOK_BACK = 14_400.0  # A new story takes in earlier posts from this much memory time.
LOOK_BACK_ENTITIES = 6  # It looks for the posts that hold one of this many of its leading entities.
LOOK_BACK_POSTS = 200

# Splitting a story
SPLIT_AGE = 1_900.0  # A younger story does not split.
SPLIT_PAUSE = 450.0  # Nor does one that has split within this time.
SPLIT_WINDOW = 950.0  # The posts that split off come from this last stretch of the story...
SPLIT_PART = 0.12  # ...or from this share of its age, if that is longer.
SPLIT_WEIGHT = 2.9  # They weigh at least this much together.
SPLIT_SHARE = 0.81  # They are at least this share of the story's posts in the subgraph's support.
SPLIT_SIMILARITY = 0.48  # They are less similar than this to the rest, and to every other story.
CORE_ENTITIES = 5  # A subgraph among this many leading entities is the story itself, and never splits off.
MAX_SPLITS_TRIED = 8  # One post can complete thousands of subgraphs that have much the same support.

# Merging stories
COMPARE_GROWTH = 1.2  # A story is compared with the others each time that it has grown by this factor.
MERGE = 0.6  # The similarity that two stories need.
MIN_MERGE = 0.23  # This is enough for two that start or run at the same time.
SAME_START = 1_200.0  # Two stories start at the same time if they start within this time.
MIN_VOLUME_OVERLAP = 0.55  # They run at the same time if their volumes overlap by this share.
YOUNG_SECONDS = 600.0  # A story is young for this much memory time.
REJOIN_SIMILARITY = 0.7  # A young story needs this to merge into the one that it split from.
SMALL_STORY_POSTS = 2.5  # A story with this many posts, once it is not young, needs half of `MERGE`.
