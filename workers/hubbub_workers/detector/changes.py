"""Turns a stream's changes into records of the changes log, and starts them afresh when that is needed."""

from collections.abc import Iterator
from functools import partial

import orjson

from hubbub.stories.hosted import HostedDetector
from hubbub_schemas.changes import VERSION
from hubbub_schemas.stories import StoryDetail
from hubbub_workers.backends.store import Caps, Store
from hubbub_workers.logs.packing import TARGET_RECORD_BYTES
from hubbub_workers.reader.store_reader import StoreReader
from hubbub_workers.runtime.engine_thread import compute

PAGE_STORIES = 500


def take_records(stream: str, detector: HostedDetector) -> Iterator[bytes]:
    origin, series, number, changes = detector.changes.take()
    header = {
        "hubbub": VERSION,
        "stream": stream,
        "origin": origin,
        "series": series,
        "time": detector.time or 0,
    }
    encoded, size = [], 0
    for index, change in enumerate(changes, 1):
        encoded.append(orjson.dumps(change))
        size += len(encoded[-1])
        if size >= TARGET_RECORD_BYTES // 2 or index == len(changes):
            array = orjson.Fragment(b"[%b]" % b",".join(encoded))
            yield orjson.dumps(header | {"first": number + index - len(encoded), "changes": array})
            encoded, size = [], 0


async def restate(store: Store, stream: str, detector: HostedDetector, series: int) -> None:
    """Gives the log every story that the detector or the store has, and the posts that they still know."""
    reader, highest = StoreReader(store), detector.highest_id
    ended: list[StoryDetail] = []
    merged: dict[str, str] = {}
    ids = [str(number) for number in range(max(1, highest - 2 * Caps.stories), highest + 1)]
    for start in range(0, len(ids), PAGE_STORIES):
        page = ids[start : start + PAGE_STORIES]
        ended += [
            each for each in (await reader.unmerged_stories(stream, page)).values() if each.state == "ended"
        ]
        merged |= await reader.merged_stories(stream, page)
    await compute(partial(detector.restate, series, ended, merged))
