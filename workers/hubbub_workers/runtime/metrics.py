"""Every metric, in one list. Labels never hold an entity, story or author."""

from prometheus_client import Counter, Gauge, Histogram, disable_created_metrics

disable_created_metrics()  # type: ignore[no-untyped-call]

_SECONDS = (0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300)
_STREAM = ["stream"]

# Intake and sources
POSTS_ACCEPTED = Counter("hubbub_posts_accepted_total", "Posts written durably to the log.")
POSTS_REJECTED = Counter("hubbub_posts_rejected_total", "Input that could not be taken as a post.")
INTAKE_WAITING = Gauge("hubbub_intake_waiting_requests", "Submissions waiting for the next write to the log.")
SOURCE_STATE = Gauge("hubbub_source_state", "1 for the state that a source is in.", ["source", "state"])
SOURCE_ITEMS = Counter(
    "hubbub_source_items_total", "A source's posts, deletions and rejections.", ["source", "kind"]
)
SOURCE_FAILING_FEEDS = Gauge("hubbub_source_failing_feeds", "Feeds whose last poll failed.", ["source"])
LAG_RECORDS = Gauge("hubbub_lag_records", "Log records that are not yet worked through.", ["topic"])
LAG_SECONDS = Gauge("hubbub_lag_seconds", "How long the oldest of those records has waited.", ["topic"])
LAG_SINCE_INTAKE = Gauge("hubbub_lag_since_intake_seconds", "The age of the oldest post that is not applied.")

# Extractor
POSTS_EXTRACTED = Counter("hubbub_posts_extracted_total", "Posts whose entities were found.")
DEAD_LETTERS = Counter("hubbub_dead_letters_total", "Records set aside because they could not be used.")

# Detector
POSTS_APPLIED = Counter("hubbub_posts_applied_total", "Posts applied to the graph.", _STREAM)
POSTS_DUPLICATE = Counter("hubbub_posts_duplicate_total", "Posts sent again, and ignored.", _STREAM)
POSTS_LATE = Counter("hubbub_posts_late_total", "Posts dated too far from stream time to count.", _STREAM)
EDGE_UPDATES = Counter("hubbub_edge_updates_total", "Weight changes given to DynDens.", _STREAM)
FEED_EVENTS = Counter("hubbub_feed_events_total", "Events published.", _STREAM)
ENTITIES = Gauge("hubbub_entities", "Entities being counted.", _STREAM)
EDGES = Gauge("hubbub_edges", "Pairs of entities with a weight above zero.", _STREAM)
SUBGRAPHS = Gauge("hubbub_subgraphs", "Output-dense subgraphs.", _STREAM)
STORIES = Gauge("hubbub_stories", "Stories, by state.", ["stream", "state"])
THRESHOLD = Gauge("hubbub_threshold", "The density threshold in force.", _STREAM)
OVERLOADED = Gauge("hubbub_overloaded", "1 while the subgraph cap holds the threshold up.", _STREAM)
TABLE_SIZE = Gauge("hubbub_table_size", "Entries in a table of the detector.", ["stream", "table"])
TABLE_CAP = Gauge("hubbub_table_cap", "The most entries that the table may hold.", ["stream", "table"])
POST_TO_FEED = Histogram(
    "hubbub_post_to_feed_seconds", "From a log record's receipt to publishing its effects.", buckets=_SECONDS
)
PARTITIONS_OWNED = Gauge("hubbub_partitions_owned", "Partitions that this detector holds.")
RECORDS_LOST = Counter("hubbub_records_lost_total", "Updates that the log dropped before they were read.")
CHECKPOINT_AGE = Gauge(
    "hubbub_checkpoint_age_seconds",
    "How long work has gone without a checkpoint; 0 if none has.",
    ["partition"],
)
CHECKPOINT_BYTES = Gauge("hubbub_checkpoint_bytes", "Size of the latest checkpoint.", ["partition"])
CHECKPOINT_SECONDS = Histogram("hubbub_checkpoint_seconds", "Time to take a checkpoint.", buckets=_SECONDS)
CHECKPOINTS_DAMAGED = Counter("hubbub_checkpoints_damaged_total", "Checkpoints that failed their checksum.")

# Archive
ARCHIVED_RECORDS = Counter("hubbub_archived_records_total", "Records of the changes log that were archived.")
ARCHIVE_FAILING = Gauge("hubbub_archive_failing", "1 while the archive's database cannot be read.")
ARCHIVE_LAG_RECORDS = Gauge("hubbub_archive_lag_records", "Records of the changes log that are not archived.")
ARCHIVE_LAG_SECONDS = Gauge("hubbub_archive_lag_seconds", "How long the oldest of those has waited.")
ARCHIVE_LOST = Gauge("hubbub_archive_lost_changes", "Changes that were dropped unarchived, in all.", _STREAM)

# Alerts
ALERT_ATTEMPTS = Counter(
    "hubbub_alert_attempts_total",
    "Attempts at a delivery: delivered, retried, failed or dropped.",
    ["outcome"],
)
ALERT_DELAY = Histogram(
    "hubbub_alert_delay_seconds", "From when an alert was due to its delivery.", buckets=_SECONDS
)
ALERTS_PENDING = Gauge("hubbub_alerts_pending", "Deliveries that are under way or will be tried again.")
ALERTS_LAG_SECONDS = Gauge("hubbub_alerts_lag_seconds", "How long a due alert has waited for a notifier.")

# API
HTTP_SECONDS = Histogram(
    "hubbub_http_request_seconds", "Time to answer a request.", ["route", "status"], buckets=_SECONDS
)
FEED_CLIENTS = Gauge("hubbub_feed_clients", "Open websocket connections.")
FEED_CLIENTS_DROPPED = Counter("hubbub_feed_clients_dropped_total", "Clients closed for reading too slowly.")
SNAPSHOTS_PENDING = Gauge("hubbub_snapshots_pending", "Snapshots being computed or waiting their turn.")

# Any process
BACKEND_FAILURES = Counter("hubbub_backend_failures_total", "Calls to the log or store that failed.")
