"""The promises that are checked once a schedule's faults are over and all its posts are applied."""

from hubbub.stories.hosted import HostedDetector
from hubbub_schemas.posts import Post
from hubbub_schemas.records import (
    DeletePost,
    Tick,
    UpdatesRecord,
    decode_detector_record,
    decode_posts_record,
)
from hubbub_workers.backends.log import Topic, partition_of
from tests.simulation.cluster import DETECTION
from tests.simulation.network import PARTITIONS


def check_counts(stream, status, acknowledged, written):
    """The engine drops repeated ids too, so only the count of those shows a record that was applied twice."""
    logged = [
        item.id
        for partition in range(PARTITIONS)
        for value in written[Topic.POSTS, partition]
        for item in decode_posts_record(value).items
        if isinstance(item, Post) and item.stream == stream
    ]
    posts = {item.id for item in acknowledged if isinstance(item, Post)}
    deletions = {item.id for item in acknowledged if not isinstance(item, Post)}
    counted = status.posts, status.duplicates, status.deletions, status.lost_records
    expected = len(posts), len(logged) - len(posts), len(deletions), 0
    assert counted == expected, (
        f"{stream} counts posts, duplicates, deletions, lost {counted}, not {expected}"
    )
    assert not written[Topic.DEAD_LETTERS, 0], f"a record was set aside: {written[Topic.DEAD_LETTERS, 0]}"


async def check_stories(stream, reader, feed):
    status, ranking = await reader.status(stream), await reader.ranking(stream)
    assert status.seq == ranking.seq == feed.seq, f"{stream} is at seq {status.seq}, its feed at {feed.seq}"
    ranked = sorted(line.id for line in ranking.stories if line.state != "ended")
    assert ranked == sorted(feed.open), f"{stream} ranks {ranked}, its feed leaves open {sorted(feed.open)}"
    ended = {line.id for line in ranking.stories if line.state == "ended"}
    assert ended <= feed.closed, f"{stream} ranks as ended {sorted(ended - feed.closed)}, unlike its feed"
    for id_ in sorted(feed.open | feed.closed):
        story = await reader.story(stream, id_)
        assert story, f"story {id_} of {stream} cannot be read"
        is_open = story.id == id_ and story.state != "ended"
        assert is_open == (id_ in feed.open), (
            f"story {id_} of {stream} reads as {story.state}, unlike its feed"
        )


def check_against_one_detector(stream, feed, written):
    """The feed is the one that a detector makes if nothing fails and it is given each update once.

    Returns that detector.
    """
    detector, seen = HostedDetector(DETECTION, stream), set()
    detector.changes.is_on = True
    for value in written[Topic.UPDATES, partition_of(stream, PARTITIONS)]:
        match decode_detector_record(value):
            case UpdatesRecord(source=source, updates=updates):
                for offset, index, received, item, found in updates:
                    if (source, offset, index) in seen:
                        continue
                    seen.add((source, offset, index))
                    if isinstance(item, Post):
                        detector.add_posts([(item, found, received)])
                    elif item.scope == "author":
                        detector.delete_author(item.id, received)
                    else:
                        detector.delete_post(item.id)
            case DeletePost(id=post_id):
                detector.delete_post(post_id)
            case Tick(elapsed=elapsed, now=now):
                detector.tick(elapsed, now)
    expected = [_without_posts(event.model_dump(mode="json")) for event in detector.take_events()]
    assert list(map(_without_posts, feed.events)) == expected, f"the faults changed the feed of {stream}"
    return detector


def _without_posts(event):
    """Readers are not shown the posts that were deleted later, nor titles from them."""
    return event | {
        "story": event.get("story", {}) | dict.fromkeys(("posts", "title", "title_post_id", "links"))
    }
