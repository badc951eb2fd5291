"""The constants of titles and developments. Times are in seconds. See docs/stories.md."""

# A story's title and developments are reviewed once it has had this many new posts...
REVIEW_POSTS = 3
# ...and a quarter of its age has passed since the last review, within these bounds.
REVIEW_PAUSE_SHARE, MIN_REVIEW_PAUSE, MAX_REVIEW_PAUSE = 0.25, 120.0, 480.0
LATEST_POSTS, EARLIER_POSTS = 40, 100  # A development is sought by comparing this many of each.

# Titles
MIN_TITLE_ENTITIES = 2  # A title names at least this many of the story's entities.
MIN_TITLE_REPORT = 0.25  # The least `Sample.report_quality`.
MIN_TITLE_SCORE = 0.2
PUBLISHER_FACTOR = 3.0  # A publisher's own report scores this many times as much as another post.
TITLE_MARGIN = 1.25  # A title gives way only to one that scores this many times as much.
LATEST_SHARE = 0.5  # How much the latest posts' entities count in the choice, beside the whole story's.
LATEST_PART = 5  # Those posts are one in this many of the story's posts, and at least LATEST_POSTS.
LATEST_CANDIDATES = 5  # This many of them are considered, beside the samples and the developments.

# A development is a report with entities that have suddenly become common in its story.
MIN_DEVELOPMENT_REPORT = 0.5
RISING_ENTITIES = 2
RISING_POSTS, RISING_SHARE = 3, 0.12  # Each is in this many of the new posts, and in this share of them.
RISING_LIFT = 4.0  # That share is this many times its share of the earlier posts.
COUNTED_COPIES = 2  # This is under RISING_POSTS, so that the copies of one post make no development.
LEADING_ENTITIES = 6  # It also names MIN_TITLE_ENTITIES of this many leading entities of the story.
