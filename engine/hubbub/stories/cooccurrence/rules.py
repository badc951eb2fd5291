"""The constants of the counts and the edge weights. Times are in seconds. See docs/stories.md."""

# Repeats by one author, and copies of one wording
AUTHOR_LIFE = 1_800.0  # The mean life of a post in the count of its author's posts.
COPY_LIFE = 7_200.0  # The mean life, in memory time, of a post in the count of its copies.
COPY_ENTITIES = 4  # Two posts are near copies if they share this many entities...
COPY_OVERLAP = 0.7  # ...and those are this share of each post's entities.
LONG_COPY_ENTITIES = 6  # If they share this many, half of each post's entities is enough.

# Counts
SLOW_LIVES = 12  # The slow counts last this many times as long as the fast ones.
PRIOR_POSTS = 2_000.0  # A word's frequency in the language weighs as much as this many earlier posts.
WORDS_PER_POST = 12.0  # Turns a share of words into a share of posts.
MAX_USUAL_SHARE = 0.01  # For its rarity, an entity counts as being in at most this share of the posts.

# Edge weights
MIN_COUNT = 1.8  # A pair with a lower recent count has no edge.
MIN_LIFT = 1.5  # Nor has a pair with less than this many times its expected count.
HISTORY_SHARE = 0.3  # Only this share of its earlier rate is expected of a pair, so steady subjects count.
HALF_WEIGHT_COUNT = 3.0  # A pair that passes its expected count by this much gets half of its weight.
MIN_WEIGHT = 0.02
MIN_CHANGE = 0.015  # DynDens is not told of a smaller change of weight.

# Sweeps refresh the edges that no new post has touched.
SWEEP_EVERY = 240.0  # In memory time.
MAX_SWEEP_GAP = 3_600.0  # In stream time.
SWEEP_POSTS = 4_000  # In a fast stream, a partial sweep comes after this many posts.
PARTIAL_SWEEP_EDGES = 8_000  # It refreshes about this many edges at most.
