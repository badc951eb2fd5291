"""Mixes the demo's news into its chatter."""

import math
import random
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from itertools import count, cycle

from hubbub_schemas.posts import DEFAULT_STREAM, Post
from hubbub_workers.sources.demo import chatter, names, news
from hubbub_workers.sources.demo.crowd import Crowd, CrowdWithOutlet, CrowdWithRing

_START = datetime(2026, 3, 2, 9, tzinfo=UTC)
_SECONDS_BETWEEN_EVENTS = (40, 80)
_CHATTER_WEIGHT = 9.0
# Of so many events in a row, one has a ring of accounts and one an outlet that many repost.
_UNUSUAL_EVERY = 8
_CHOICE = re.compile(r"\[([^\[\]]*)\]")


@dataclass
class _Event:
    """Interest in it climbs for `rise` seconds and then dies away over `decay`."""

    lines: list[str]
    slots: Mapping[str, str]
    crowd: Crowd
    start_second: float
    rise: float
    decay: float
    size: float

    def interest(self, now: float) -> float:
        age = now - self.start_second
        return self.size * min(1, age / self.rise) * math.exp(-age / self.decay)


def demo_posts(
    seed: int = 0, start: datetime = _START, *, stream: str = DEFAULT_STREAM, played: int = 0
) -> Iterator[Post]:
    """An endless, invented stream of 30 to 50 posts for each second of its time, which begins at `start`.

    The same seed gives the same posts. Ids also depend on the start, so that no two runs share any.
    With `played`, it takes up the same events so many seconds in.
    """
    rng = random.Random(f"{seed} {played}")
    coming = _events(random.Random(seed), rng)
    events: list[_Event] = []
    next_event, small_talk, now = next(coming), Crowd(rng, remembered=200), float(played)
    for number in count():
        now += rng.uniform(0.5, 1.5) / (40 + 5 * math.sin(now / 45))
        while now >= next_event.start_second:
            events = [event for event in (*events, next_event) if now - event.start_second < 5 * event.decay]
            next_event = next(coming)
        (event,) = rng.choices([None, *events], [_CHATTER_WEIGHT, *(each.interest(now) for each in events)])
        post = Post(
            id=f"demo-{seed}-{round(start.timestamp() * 1000):x}-{number}",
            time=start + timedelta(seconds=round(now - played, 3)),
            text=_news_text(rng, event) if event else _chatter_text(rng),
            lang="en",
            stream=stream,
        )
        (event.crowd if event else small_talk).assign_author(post)
        yield post


def _events(rng: random.Random, crowd_rng: random.Random) -> Iterator[_Event]:
    """Cycles through the kinds, and through each kind's things, so that like events are far apart."""
    places, people, firms = names.places(rng), names.people(rng), names.firms(rng)
    later = rng.sample(news.LATER_EVENTS, len(news.LATER_EVENTS))
    kinds = [_kind(rng, text) for text in (*news.OPENING_EVENTS, *later)]
    for number, ((things, lines), start_second) in enumerate(zip(cycle(kinds), _start_seconds(rng))):
        slots = {
            "place": next(places),
            "other": next(places),
            "person": next(people),
            "firm": next(firms),
            "thing": next(things),
            "number": str(rng.randint(12, 90)),
        }
        crowd = _crowd(crowd_rng, number, slots["place"])
        yield _Event(
            lines,
            slots,
            crowd,
            start_second,
            rng.uniform(8, 20),
            rng.uniform(150, 400),
            rng.uniform(0.7, 2.4),
        )


def _kind(rng: random.Random, text: str) -> tuple[Iterator[str], list[str]]:
    first, *lines = map(str.strip, text.splitlines())
    things = first.split("|")
    return cycle(rng.sample(things, len(things))), lines


def _start_seconds(rng: random.Random) -> Iterator[float]:
    """The first events are under way at the start, so that there are stories at once."""
    yield from [-10.0] * len(news.OPENING_EVENTS)
    start_second = 12.0
    while True:
        yield start_second
        start_second += rng.uniform(*_SECONDS_BETWEEN_EVENTS)


def _crowd(rng: random.Random, number: int, place: str) -> Crowd:
    if number % _UNUSUAL_EVERY == 0:
        return CrowdWithRing(rng)
    if number % _UNUSUAL_EVERY == _UNUSUAL_EVERY // 2:
        return CrowdWithOutlet(rng, f"{place.lower()}_news")
    return Crowd(rng)


def _news_text(rng: random.Random, event: _Event) -> str:
    line = _worded(rng, rng.choice(event.lines)).format_map(event.slots)
    opener = rng.choice(news.OPENERS) if rng.random() < 0.2 else ""
    closer = rng.choice(news.CLOSERS) if rng.random() < 0.35 else ""
    return f"{opener} {line[0].upper()}{line[1:]} {closer}".strip()


def _chatter_text(rng: random.Random) -> str:
    text = re.sub(
        r"\{(\w+)\}", lambda slot: rng.choice(chatter.WORDS[slot[1]]), _worded(rng, rng.choice(chatter.LINES))
    )
    return text[0].upper() + text[1:] if rng.random() < 0.7 else text


def _worded(rng: random.Random, line: str) -> str:
    """Picks one side of each `[this|that]`."""
    return _CHOICE.sub(lambda choice: rng.choice(choice[1].split("|")), line)
