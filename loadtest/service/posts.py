"""The posts that the generator sends: real texts, and probes whose stories show how long the feed takes."""

import gzip
import itertools
import re
from collections.abc import Iterator
from functools import cache

import orjson

from loadtest.data import FIREHOSE, absence_of

PROBE_POSTS = 15
PROBE_MARK = re.compile(rb"probe(\d+)x")
_WORDS = "amber birch cedar delta ember flint grove heron inlet juniper knoll larch marsh nettle osprey"


def firehose() -> list[dict[str, str]]:
    if not FIREHOSE.exists():
        raise SystemExit(absence_of(FIREHOSE))
    with gzip.open(FIREHOSE) as lines:
        return [orjson.loads(line) for line in lines]


def live_lines() -> Iterator[bytes]:
    """The texts over and over, each with a new id and no time, so that they count as posted on receipt."""
    return map(b'{"id":"%d","text":%b}\n'.__mod__, enumerate(itertools.cycle(_encoded_texts())))


@cache
def _encoded_texts() -> list[bytes]:
    return [orjson.dumps(post["text"]) for post in firehose()]


def probe_lines(number: int) -> list[bytes]:
    """A burst about three things that nothing else names."""
    entities = [f"probe{number}x{letter}" for letter in "abc"]
    return [
        orjson.dumps(
            {"id": f"probe-{number}-{word}", "text": f"{word} {' '.join(entities)}", "entities": entities},
            option=orjson.OPT_APPEND_NEWLINE,
        )
        for word in _WORDS.split()[:PROBE_POSTS]
    ]
