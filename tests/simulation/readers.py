"""Reads as the API does, during a schedule and after it, and checks all that is shown."""

import asyncio
from collections import defaultdict
from contextlib import suppress

import orjson

from hubbub_schemas.posts import Deletion
from hubbub_schemas.records import DeletePost, UpdatesRecord, decode_detector_record
from hubbub_workers.backends.log import Topic, partition_of
from hubbub_workers.reader.store_reader import StoreReader
from hubbub_workers.runtime.errors import UnavailableError
from tests.simulation.feed import FollowedFeed
from tests.simulation.network import PARTITIONS
from tests.simulation.posts import REPOST, STREAMS, withdrawn_post


class Readers:
    def __init__(self, rng, network, sender):
        self._rng, self._network, self._sender = rng, network, sender
        self._furthest, self._published = {}, defaultdict(int)
        self.feeds = defaultdict(FollowedFeed)
        """By epoch and stream."""

    async def run(self):
        reader = StoreReader(self._network.store)
        while True:
            await asyncio.sleep(self._rng.uniform(0, 3))
            with suppress(UnavailableError):
                await self.read(reader, self._rng.choice(STREAMS))

    async def read(self, reader, stream, *, everything=False):
        store = self._network.real_store
        epoch = (await store.feed_span(stream)).epoch
        feed, deleted = self.feeds[epoch, stream], await self._deleted(epoch, stream)
        events = await reader.events(stream, 0 if everything else feed.seq, 10_000)
        stories = await reader.stories(stream, (await reader.ranking(stream)).stories)
        asked = await reader.posts(stream, sorted(deleted))
        if store is not self._network.real_store:
            return
        events = [orjson.loads(event.value) for event in events]
        for event in events[feed.seq if everything else 0 :]:
            feed.follow(event)
        for story in stories:
            feed.check_subject(story.model_dump(include={"id", "entities"}))
        shown = {post["id"] for event in events if "story" in event for post in event["story"]["posts"]}
        shown |= {post.id for story in stories for post in story.posts} | asked.keys()
        assert not shown & deleted, f"deleted posts are shown: {sorted(shown & deleted)}"

    async def check_progress(self):
        """Within an epoch, no publication takes readers back to an earlier state."""
        store = self._network.real_store
        reader, positions = StoreReader(store), await store.positions()
        for stream in STREAMS:
            if status := await reader.status(stream):
                key = (await store.feed_span(stream)).epoch, stream
                now = positions[partition_of(stream, PARTITIONS)], status.seq, status.posts
                before, self._furthest[key] = self._furthest.get(key, now), now
                assert all(map(int.__ge__, now, before)), (
                    f"position, seq and posts of {stream} went back from {before} to {now}"
                )

    async def _deleted(self, epoch, stream):
        """The deletions that this store has been told of, or that a store which was lost had published."""
        partition = partition_of(stream, PARTITIONS)
        position = (await self._network.real_store.positions()).get(partition, 0)
        position = self._published[partition] = max(position, self._published[partition])
        deleted = {post_id for deleted_in, post_id in self._sender.tombstoned if deleted_in == epoch}
        for value in self._network.written[Topic.UPDATES, partition][:position]:
            match decode_detector_record(value):
                case DeletePost(id=post_id):
                    deleted.add(post_id)
                case UpdatesRecord(updates=updates):
                    deleted |= {withdrawn_post(each[3]) for each in updates if isinstance(each[3], Deletion)}
        return deleted | {f"{id_}{REPOST}" for id_ in deleted}
