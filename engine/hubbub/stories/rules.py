"""The constants that turn posts into stories. docs/stories.md explains each rule.

Times are seconds. "Memory" and "pace" are the slowed clocks of `_clock.pyx`; other times are stream time.
"""

# Raise this with every change that makes other events from the same log.
RULES_VERSION = 1

# The clocks
VOTES = 5  # stream time is the median time of this many posts
LIVE_SECONDS = 300.0  # a post this near its receipt is live
MEMORY_PER_POST = 15.0
PACE_PER_POST = 0.6
PATIENCE = 7_200.0  # a silence longer than this ages everything in full
SLOW_LIVES = 12  # the slow counts last this many times as long as the fast ones
LATE_LIVES = 3  # a post later than this many mean lives carries no weight

# What a post is worth
AUTHOR_LIFE = 1_800.0
COPY_LIFE = 7_200.0  # of memory
COPY_ENTITIES = 4  # near copies share at least this many entities,
COPY_OVERLAP = 0.7  # which are this share of each;
LONG_COPY_ENTITIES = 6  # or this many, which are half of each
FREE_HASHTAGS = 4
BOT_WORTH = 0.3

# Candour
TAG_WORDS = 2  # a hashtag or mention dilutes a text as this many words would
ADDRESSED_CANDOUR = 0.3
HEARD_COPIES = 4
USUAL_CANDOUR = 0.65  # unless the stream's own is lower
LEAST_CANDOUR = 0.7  # of the usual

# Edge weights
PRIOR_POSTS = 2_000.0
WORDS_PER_POST = 12.0
LEAST_COUNT = 1.8
LEAST_LIFT = 1.5
HALF_WEIGHT_COUNT = 3.2
LEAST_WEIGHT = 0.02
LEAST_CHANGE = 0.015
SWEEP_EVERY = 240.0  # of memory
SWEEP_POSTS = 4_000

# Profiles, and joining a story
PROFILE_SIZE = 40
PROFILE_POWER = 0.8
COMMONEST_SHARE = 0.01  # of posts; however often the stream uses an entity, it counts as no commoner
JOIN = 0.2
SHARE_LIFE = 600.0  # of memory
SHARE_POSTS = 10_000.0  # in a faster stream a share is taken of this many, or no new story could grow
FULL_SHARE = 0.01
SHARE_POWER = 0.2
SECOND_LOOK = 600.0  # of memory

# Births and splits
SUPPORT_POSTS = 50
FOUNDERS = 3
PAIR_FOUNDERS = 8
PAIR_COUNT = 5.0
ADOPT = 0.5
LOOK_BACK = 14_400.0  # of memory
SPLIT_AGE = 1_200.0
SPLIT_PAUSE = 450.0
SPLIT_WINDOW = 450.0
SPLIT_PART = 0.12  # of the story's age, if that is longer than the window
SPLIT_WEIGHT = 4.0
SPLIT_SHARE = 0.7
SPLIT_LIKENESS = 0.52

# Merges
MERGE = 0.62
LEAST_MERGE = 0.18
REJOIN = 0.7
TWIN_GAP = 1_200.0
YOUTH = 900.0  # of memory
TOGETHER = 0.55
SLIGHT_POSTS = 8

# Ranking
RANK_LIFE = 600.0  # of pace
MAIN_ENTITIES = 2
MAINSTAY_SHARE = 0.05  # no subject is taken to be more usual than this
OVERLAP_DISCOUNT = 0.8
SAME_STORY = 0.6
LEAST_COHESION = 0.4
LEAST_VOICES = 3.0
LEAST_SCORE = 4.0
