"""The constants that turn posts into stories. docs/stories.md explains each rule.

Times are seconds. "Memory" and "pace" are the slowed clocks of `clock.py`; other times are stream time.
"""

# The clocks
MEMORY_PER_POST = 15.0
PACE_PER_POST = 0.6
PATIENCE = 7_200.0  # a silence longer than this ages everything in full
SLOW_LIVES = 12  # the slow counts last this many times as long as the fast ones
LATE_LIVES = 3  # a post later than this many mean lives carries no weight

# What a post is worth
AUTHOR_LIFE = 1_800.0
COPY_LIFE = 7_200.0
COPY_ENTITIES = 4  # near copies share at least this many entities,
COPY_OVERLAP = 0.7  # which are this share of each
LONG_COPY_ENTITIES = 6  # or at least this many, which are half of each
FREE_HASHTAGS = 4
BOT_WORTH = 0.3
TAG_WORDS = 2  # a hashtag or mention dilutes a text as this many words would
HEARD_COPIES = 4
ADDRESSED_CANDOUR = 0.3

# Edge weights
PRIOR_POSTS = 2_000.0
WORDS_PER_POST = 12.0
LEAST_COUNT = 1.8
LEAST_LIFT = 1.5
HALF_WEIGHT_COUNT = 3.5
LEAST_WEIGHT = 0.02
LEAST_CHANGE = 0.015
SWEEP_EVERY = 120.0  # of memory
SWEEP_POSTS = 3_000

# Profiles, and joining a story
PROFILE_SIZE = 30
PROFILE_POWER = 0.8
JOIN = 0.2
SHARE_LIFE = 600.0  # of memory
FULL_SHARE = 0.01
SHARE_POWER = 0.2
SHARE_POSTS = 10_000.0  # in a faster stream a share is taken of this many, or no new story could grow
SECOND_LOOK = 600.0  # of memory

# Births, splits and merges
SUPPORT_POSTS = 50
FOUNDERS = 3
ADOPT = 0.5
SPLIT_AGE = 1_800.0
SPLIT_WINDOW = 450.0
SPLIT_WEIGHT = 4.0
SPLIT_SHARE = 0.7
SPLIT_LIKENESS = 0.45
MERGE = 0.55
TWIN_MERGE = 0.15
TWIN_GAP = 1_800.0

# Ranking
RANK_LIFE = 600.0  # of pace
OVERLAP_DISCOUNT = 0.8
LEAST_VOICES = 3.0
LEAST_SCORE = 5.0
MAIN_ENTITIES = 3
MAINSTAY_SHARE = 0.05  # no subject is taken to be more usual than this
LEAST_CANDOUR = 0.7  # of the stream's own
USUAL_CANDOUR = 0.65
SAME_STORY = 0.6
COMMONEST_SHARE = 0.01
SIDE_AGE = 1800.0
SIDE_SHARE = 0.7
SIDE_MERGE = 0.2
STEAL = 0
SLOPE = 0
KEEP = 1
LOOK_BACK = 86_400.0
SPLIT_PART = 0.1
