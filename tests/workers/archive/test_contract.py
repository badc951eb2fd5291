"""What the archive keeps, on SQLite and on PostgreSQL."""

import random

import orjson
import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from sqlalchemy import func, select, text

from hubbub_schemas.archive import ArchiveSettings
from hubbub_schemas.changes import ChangesRecord
from hubbub_schemas.errors import NewerFormatError
from hubbub_workers.archive import pruning, tables
from hubbub_workers.archive.database import Database
from hubbub_workers.archive.worker import saved_positions
from hubbub_workers.archive.writer import progress_of
from tests.support.archive import (
    contents,
    detected,
    list_change,
    record,
    stories_of_posts,
    story_changes,
    time_at,
)

pytestmark = pytest.mark.anyio
FLOOD = story_changes(
    "1", "Varnholm, floodwater", ["Floodwater closes the bridge", "The levee holds", "Sandbags"]
)
STRIKE = story_changes("2", "Talmouth, stevedores", ["Stevedores walk out", "Cranes stand idle"], minute=30)
DAY = 24 * 60


async def prune(archive, **settings):
    while await archive.database.write(lambda db: pruning.prune(db, ArchiveSettings(**settings))):
        pass


async def test_it_holds_every_post_under_its_last_story(archive):
    records, tags = detected(50)
    for each in records:
        ChangesRecord.model_validate(each)
    await archive.apply(*records)
    assert await archive.database.read(stories_of_posts) == tags
    found = await archive.search()
    assert sorted(story.id for story in found) == sorted(set(tags.values()))
    for story in found:
        assert story.post_count == len(await archive.post_ids(story.id)) == sum(story.volume.counts)


async def test_batches_and_repeats_change_nothing(new_archive):
    whole, piecemeal, chance = await new_archive(), await new_archive(), random.Random(0)
    await whole.apply(*detected(5_000)[0])
    records, done = detected(50)[0], 0
    while done < len(records):
        start = max(0, done - chance.choice([0, 0, 5]))
        done += chance.randint(1, 4)
        await piecemeal.apply(*records[start:done])
    assert await piecemeal.database.read(contents) == await whole.database.read(contents)


async def test_a_post_joins_long_after_it_came(archive):
    post, assigned, *rest = FLOOD
    await archive.apply(record([post]))
    assert await archive.found("bridge") == []
    await archive.apply(record([*rest, assigned], first=2))
    assert await archive.post_ids("1") == ["1-0", "1-1", "1-2"]
    assert await archive.found("bridge") == ["1"]


async def test_a_merged_story_leads_to_its_survivor_and_stays_in_past_lists(archive):
    changes = [*FLOOD, *STRIKE, list_change(32, {"2": 5, "1": 3})]
    await archive.apply(record(changes))
    await archive.apply(record([{"type": "merged", "story": "2", "into": "1"}], first=len(changes) + 1))
    assert [(story.id, story.importance) for story in await archive.search("cranes")] == [("1", 8)]
    assert (await archive.reader.story("default", "2")).id == "1"
    assert len(await archive.post_ids("2")) == 5
    past = await archive.reader.list_at("default", int(time_at(33).timestamp() * 1000))
    assert (past.time, [story.title for story in past.stories]) == (
        time_at(32),
        ["Stevedores walk out", "Floodwater closes the bridge"],
    )
    assert (await archive.reader.list_at("default", int(time_at(31).timestamp() * 1000))).stories == []


async def test_a_withdrawn_post_is_gone_and_is_not_taken_again(archive):
    changes = [*FLOOD, list_change(2, {"1": 1})]
    await archive.apply(record(changes))
    await archive.apply(record([{"type": "withdrawn", "id": "1-0"}], first=len(changes) + 1))
    await archive.apply(record(FLOOD, series=1))
    assert await archive.found("bridge") == []
    assert await archive.post_ids("1") == ["1-1", "1-2"]
    (past,) = (await archive.reader.list_at("default", 2**60)).stories
    for story in [*await archive.search(), await archive.reader.story("default", "1"), past]:
        assert "bridge" not in story.model_dump_json()
    assert "bridge" not in repr(await archive.database.read(contents))


async def test_a_deletion_that_only_the_store_knows_is_not_shown(archive):
    await archive.apply(record(FLOOD))
    await archive.store.delete_post("default", "1-0")
    assert await archive.post_ids("1") == ["1-1", "1-2"]
    assert (await archive.search())[0].title == "Varnholm, floodwater"


async def test_missing_changes_are_counted(archive, caplog):
    await archive.apply(record(FLOOD), record(STRIKE, first=len(FLOOD) + 41))
    assert (await archive.database.read(lambda db: progress_of(db, "default"))).lost == 40
    assert "gap" in caplog.text
    assert await archive.found() == ["1", "2"]


async def numbering(archive):
    progress = await archive.database.read(lambda db: progress_of(db, "default"))
    return progress.series, progress.number, progress.lost


@pytest.mark.parametrize("first", [1, 50])
async def test_a_late_record_of_a_replaced_detector_makes_no_gap_and_restores_no_deleted_text(archive, first):
    current = [*FLOOD, {"type": "withdrawn", "id": "1-0"}]
    await archive.apply(record(current, series=9, minute=5))
    original = FLOOD[0]["post"]
    repost = original | {"id": "repost", "repost_of": "1-0"}
    quote = original | {"id": "quote", "text": "Look", "quote_of": "1-0", "quoted_text": original["text"]}
    late = [{"type": "post", "post": post} for post in (original, repost, quote)]
    late += [{"type": "assigned", "id": id_, "story": "1"} for id_ in ("1-0", "repost", "quote")]
    await archive.apply(record(late, series=3, first=first, minute=5))
    await archive.apply(record(STRIKE, series=9, first=len(current) + 1, minute=31))
    assert await numbering(archive) == (9, len(current) + len(STRIKE), 0)
    assert sorted(await archive.post_ids("1")) == ["1-1", "1-2", "quote"]
    assert "bridge" not in repr(await archive.database.read(contents))


@pytest.mark.parametrize(
    ("series", "first"), [(3, 50), (0, 1), (8, 1)], ids=["restored backup", "lost store", "clock went back"]
)
async def test_a_detector_that_goes_on_in_an_earlier_series_loses_nothing(archive, series, first):
    await archive.apply(record(FLOOD, series=9, minute=60))
    later = [[{"type": "withdrawn", "id": "1-0"}], [{"type": "withdrawn", "id": "1-1"}]]
    for changes, minute in zip([STRIKE, *later], [31, 60, 61], strict=True):
        await archive.apply(record(changes, series=series, first=first, minute=minute))
        first += len(changes)
    assert [await archive.post_ids("1"), await archive.post_ids("2")] == [["1-2"], ["2-0", "2-1"]]
    assert await numbering(archive) == (series, first - 1, 0)


async def test_a_new_origin_is_numbered_afresh_whatever_the_series_before(archive):
    await archive.apply(record(FLOOD, series=9, minute=60), record(STRIKE, origin="two", first=41))
    assert await numbering(archive) == (0, 40 + len(STRIKE), 40)


async def test_stories_keep_apart_when_ids_start_again(archive):
    await archive.apply(record(FLOOD))
    again = story_changes("1", "Quennell, comet", ["A comet is seen"], minute=60)
    for change in again[:2]:
        change.get("post", change)["id"] = "new"
    await archive.apply(record(again, origin="two"))
    (former,) = await archive.found("levee")
    assert (former != "1", await archive.post_ids(former)) == (True, ["1-0", "1-1", "1-2"])
    assert await archive.post_ids("1") == ["new"]


async def test_streams_keep_apart(archive):
    await archive.apply(record(FLOOD), record(story_changes("1", "comet", ["A comet"]), stream="sky"))
    assert [await archive.found("comet"), await archive.found("bridge", stream="sky")] == [[], []]
    assert await archive.found("comet", stream="sky") == ["1"]


async def test_any_text_and_id_come_back_as_they_were(archive):
    odd = "a\0b \\0 '\"%_\u2028 🌊 " + "x" * 3_000
    post = {"id": odd[:20], "text": odd, "author": odd[:20], "time": time_at(1).isoformat()}
    await archive.apply(record([*FLOOD, {"type": "post", "post": post}]))
    await archive.apply(record([{"type": "assigned", "id": post["id"], "story": "1"}], first=len(FLOOD) + 2))
    (last,), _ = await archive.reader.posts("default", "1", None, 1, latest_first=True)
    assert (last.id, last.text, last.author) == (post["id"], odd, post["author"])
    assert await archive.reader.story("default", odd) is None


@pytest.mark.parametrize("latest_first", [False, True])
async def test_pages_of_posts_have_each_once(archive, latest_first):
    changes = story_changes("1", "flood", ["water"] * 25)
    for number, change in enumerate(changes[:-1:2]):
        change["post"]["time"] = time_at(number // 4).isoformat()
    await archive.apply(record(changes))
    ids, after = [], None
    for _ in range(5):
        posts, after = await archive.reader.posts("default", "1", after, 5, latest_first=latest_first)
        ids += [post.id for post in posts]
    assert (ids, after) == ([f"1-{number}" for number in range(25)][:: -1 if latest_first else 1], None)


async def test_what_is_older_than_the_retention_goes(archive, monkeypatch):
    monkeypatch.setattr(pruning, "STEP_POSTS", 2)
    late = story_changes("3", "Quennell, comet", ["A comet is seen"], minute=2 * DAY)
    changes = [
        *FLOOD,
        list_change(2, {"1": 1}),
        *STRIKE,
        *late,
        {"type": "assigned", "id": "3-0", "story": "2"},
    ]
    await archive.apply(record(changes, minute=2 * DAY))
    await prune(archive, archive_retention="3d")
    assert await archive.found() == ["1", "2"]
    await prune(archive, archive_retention="1d")
    assert (await archive.found(), await archive.post_ids("2")) == (["2"], ["3-0"])
    assert await archive.reader.story("default", "1") is None
    left = await archive.database.read(contents)
    assert (left["lists"], left["standings"]) == ({}, [])
    bodies = await archive.database.read(lambda db: db.mapping(select(tables.story_bodies)))
    assert sorted(orjson.loads(body)["id"] for body in bodies.values()) == ["2", "3"]


async def test_a_post_in_no_story_goes_with_the_retention_too(archive):
    await archive.apply(record([FLOOD[0]]))
    await archive.apply(record([FLOOD[2]], first=2, minute=2 * DAY))
    for retention, kept in {"3d": ["1-0", "1-1"], "1d": ["1-1"]}.items():
        await prune(archive, archive_retention=retention)
        rows = await archive.database.read(lambda db: db.fetch(select(tables.unassigned.c.id)))
        assert sorted(id_ for (id_,) in rows) == kept


async def test_past_the_cap_the_oldest_posts_go(archive):
    await archive.apply(record([*FLOOD, *STRIKE]))
    await prune(archive, archive_max_posts=3)
    assert await archive.post_ids("1") == ["1-2"]
    await prune(archive, archive_max_posts=2)
    assert (await archive.found(), await archive.found("sandbags")) == (["2"], [])


async def test_posts_that_can_no_longer_join_a_story_go(archive, monkeypatch):
    monkeypatch.setattr(pruning, "MAX_POSTS", 2)
    await archive.apply(record(FLOOD[:-1:2]))
    await prune(archive)
    assert (
        await archive.database.read(lambda db: db.value(select(func.count()).select_from(tables.unassigned)))
        == 2
    )


async def test_the_migrations_make_the_tables_that_the_code_uses(archive):
    await archive.apply()

    def is_compared(_, name, *__):
        return "_words" not in (name or "")

    with archive.database.engine.connect() as connection:
        context = MigrationContext.configure(connection, opts={"include_object": is_compared})
        assert compare_metadata(context, tables.metadata) == []


async def test_an_archive_of_a_later_release_is_refused(archive):
    await archive.database.write(lambda db: db.run(text("UPDATE alembic_version SET version_num = '99'")))
    with pytest.raises(NewerFormatError, match="version 99"):
        await Database(archive.database.engine).read(saved_positions)
