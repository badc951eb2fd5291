"""The constants of stream time and of a post's weight. Times are in seconds. See docs/stories.md."""

# Stream time. The counts decay by memory time and the rates by ranking time, which follow it more slowly.
CLOCK_POSTS = 5  # Stream time is the median time of this many posts.
LIVE_SECONDS = 300.0  # A post is live if it is received within this time.
MAX_MEMORY_STEP = 15.0  # The most that memory time advances between two posts.
MAX_RANKING_STEP = 0.6  # The most that ranking time advances between two posts.
LONG_SILENCE = 7_200.0  # Once a silence has lasted this long, both advance as fast as stream time.
RATE_LIFE = 600.0  # The mean life, in ranking time, of a post in the rate of the stream or of a story.

# Slow streams. In one, a silence or a wrong time is divided by its slowness before it is judged.
SLOW_GAP = 600.0  # Slowness is the mean gap between posts divided by this, and at least 1.
IDLE_PER_SLOWNESS = 86_400.0  # If `--story-idle` is given, slowness is at most that divided by this.
GAP_POSTS = 50  # The mean gap is taken over about this many posts.
# A long gap may be an outage, so it counts as at most this many times the mean, plus `MAX_JUMP`.
MAX_GAP_RATIO = 10.0
MAX_FIRST_GAP = 90 * 86_400.0  # A longer gap among the first posts is taken for a wrong date.

# Posts that are dated far from stream time
MAX_JUMP = 3_600.0  # A post further ahead is held until the next posts confirm its time.
JUMP_CONFIRMATION = 60.0  # In history, confirming takes as many posts as the stream brings in this time.
MAX_HELD = 500  # Confirming never takes more posts than this.
HISTORY_PAUSE = 3_600.0  # A stream is still reading history until none has been received for this long.
MISDATED = 86_400.0  # A post this far ahead of its receipt, or of the next posts, does not count.
LATE_LIVES = 3  # A post that is late by more than this many times `--memory` does not count.

# What a post weighs
FREE_HASHTAGS = 4  # A post with more hashtags weighs less.
BOT_WEIGHT = 0.3

# How conversational a post is
WORDS_PER_TAG = 2  # A hashtag or mention counts for as much as this many plain words.
ADDRESSED_SHARE = 0.3  # The factor for a post that addresses an account.
FULL_STYLE_COPIES = 4  # Copies past this many count for less in the mean of a story or of the stream.
