"""Records of the changes log, made by hand or by a detector, and what an archive holds after them."""

from datetime import timedelta
from functools import cache

import orjson
from sqlalchemy import select

from hubbub.stories.hosted import HostedDetector
from hubbub_schemas.settings import DetectionSettings
from hubbub_workers.archive.tables import lists, posts, standings, stories, story_bodies
from hubbub_workers.detector.changes import take_records
from tests.support.posts import START
from tests.support.stories import HOUR, RECEIVED, items, many_stories


def time_at(minute):
    return START + timedelta(minutes=minute)


def story_changes(story_id, headline, texts, minute=0, **fields):
    """A story that starts, with a post for each text, a second apart. Their ids are STORY-0 and so on."""
    ids = [f"{story_id}-{number}" for number in range(len(texts))]
    changes = []
    for number, (id_, text) in enumerate(zip(ids, texts, strict=True)):
        post = {
            "id": id_,
            "text": text,
            "time": time_at(minute + number / 60).isoformat(),
            "author": f"by-{id_}",
        }
        changes += [{"type": "post", "post": post}, {"type": "assigned", "id": id_, "story": story_id}]
    began = time_at(minute).isoformat()
    story = {
        **standing(story_id),
        "state": "ended",
        "headline": headline,
        "entities": [{"name": name, "kind": "word", "weight": 1} for name in headline.split(", ")],
        "started_at": began,
        "updated_at": began,
        "post_count": len(texts),
        "author_count": len(texts),
        "posts": ids[:5],
        "title_post_id": ids[0],
        "volume": {"start": began, "step_seconds": 60, "counts": [len(texts)]},
        **{name: [] for name in ("subgraphs", "edges", "timeline", "developments")},
        **fields,
    }
    return [*changes, {"type": "story", "story": story}]


def standing(story_id):
    return {
        "id": story_id,
        "state": "active",
        "score": 1,
        "rate": 60,
        "usual_rate": 0,
        "trend": "new",
        "category": None,
    }


def list_change(minute, weights):
    entries = [
        standing(id_) | {"weight": weight, "title_post_id": f"{id_}-0", "post_count": 1}
        for id_, weight in weights.items()
    ]
    return {"type": "list", "time": time_at(minute).timestamp(), "stories": entries}


def record(changes, first=1, minute=0, **fields):
    header = {"hubbub": 1, "stream": "default", "origin": "one", "series": 0}
    return header | {"first": first, "time": time_at(minute).timestamp(), "changes": changes} | fields


@cache
def detected(batch_size):
    """A detector's records for a stream with merges, splits and deletions, and each post's last story."""
    tags, records = {}, []
    detector = HostedDetector(DetectionSettings(), on_tag=tags.__setitem__)
    detector.changes.is_on = True
    stream, _ = many_stories()
    half = len(stream) // 2
    for part in (stream[:half], stream[half:]):
        for start in range(0, len(part), batch_size):
            detector.add_posts(items(part[start : start + batch_size]))
            records += take_records("default", detector)
        for story in detector.details()[:3]:
            detector.delete_post(story.posts[0].id)
    detector.tick(48 * HOUR, RECEIVED)
    records += take_records("default", detector)
    merged = detector.take_changed_stories().merged

    def survivor(story_id):
        return survivor(merged[story_id]) if story_id in merged else story_id

    assert merged
    return list(map(orjson.loads, records)), {post: survivor(story) for post, story in tags.items() if story}


def stories_of_posts(db, stream="default"):
    query = select(posts.c.id, stories.c.id.label("story")).join_from(
        posts, stories, posts.c.story == stories.c.key
    )
    return db.mapping(query.where(posts.c.stream == stream))


def contents(db, stream="default"):
    """All that the archive holds of a stream, except its own keys."""
    named = select(stories.c.id, *standings.c["time", "weight", "rank"]).where(
        standings.c.story == stories.c.key
    )
    story_rows = select(
        *stories.c["id", "started_at", "updated_at", "category", "importance", "posts"], story_bodies.c.body
    ).outerjoin_from(stories, story_bodies, stories.c.key == story_bodies.c.key)
    taken = db.mapping(select(lists.c.time, lists.c.body).where(lists.c.stream == stream))
    return {
        "posts": stories_of_posts(db, stream),
        "stories": sorted(map(tuple, db.fetch(story_rows.where(stories.c.stream == stream)))),
        "standings": sorted(map(tuple, db.fetch(named.where(stories.c.stream == stream)))),
        "lists": {time: [entry | {"key": 0} for entry in orjson.loads(body)] for time, body in taken.items()},
    }
