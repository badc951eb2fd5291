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
FREE_HASHTAGS = 4
BOT_WORTH = 0.3

# Edge weights
PRIOR_POSTS = 2_000.0
WORDS_PER_POST = 12.0
LEAST_COUNT = 1.8
LEAST_LIFT = 1.5
HALF_WEIGHT_COUNT = 4.0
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
LEAST_SCORE = 3.0
FREE_SHARE = 0.0
