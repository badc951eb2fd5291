"""Mixes the demo's news into its chatter."""

import math
import random
import re
from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from itertools import count

from hubbub_schemas.posts import DEFAULT_STREAM, Post
from hubbub_workers.sources.demo import chatter, names, news

_START = datetime(2026, 3, 2, 9, tzinfo=UTC)
_OPENING_STORIES = 6
_SECONDS_BETWEEN_STORIES = (40, 80)
_CHATTER_WEIGHT = 9.0
_REPOST_SHARE, _REPLY_SHARE = 0.12, 0.1
_CHOICE = re.compile(r"\[([^\[\]]*)\]")


@dataclass
class _Story:
    """Interest in it climbs for `rise` seconds and then dies away over `life`."""

    lines: list[str]
    slots: Mapping[str, str]
    born: float
    rise: float
    life: float
    size: float
    recent: deque[Post] = field(default_factory=lambda: deque(maxlen=20))

    def interest(self, now: float) -> float:
        age = now - self.born
        return self.size * min(1, age / self.rise) * math.exp(-age / self.life)


def demo_posts(seed: int = 0, start: datetime = _START, *, stream: str = DEFAULT_STREAM) -> Iterator[Post]:
    """An endless, invented stream of 30 to 50 posts for each second of its time, which begins at `start`.

    The same seed gives the same posts. Ids also depend on the start, so that no two runs share any.
    """
    rng = random.Random(seed)
    accounts = [names.account(rng) for _ in range(6000)]
    events = _events(rng)
    stories = [_new_story(rng, next(events), born=-10.0) for _ in range(_OPENING_STORIES)]
    small_talk: deque[Post] = deque(maxlen=200)
    now, next_birth = 0.0, 12.0
    for number in count():
        now += rng.uniform(0.5, 1.5) / (40 + 5 * math.sin(now / 45))
        if now >= next_birth:
            stories = [story for story in stories if now - story.born < 5 * story.life]
            stories.append(_new_story(rng, next(events), born=now))
            next_birth = now + rng.uniform(*_SECONDS_BETWEEN_STORIES)
        interests = [story.interest(now) for story in stories]
        (story,) = rng.choices([None, *stories], [_CHATTER_WEIGHT, *interests])
        post = Post(
            id=f"demo-{seed}-{round(start.timestamp() * 1000):x}-{number}",
            time=start + timedelta(seconds=round(now, 3)),
            text=_news_text(rng, story) if story else _chatter_text(rng),
            author=rng.choice(accounts),
            lang="en",
            stream=stream,
        )
        _join_conversation(rng, post, story.recent if story else small_talk)
        yield post


def _events(rng: random.Random) -> Iterator[str]:
    """Each kind of event in turn, so that two of a kind are as far apart as can be."""
    events = rng.sample(news.EVENTS, len(news.EVENTS))
    while True:
        yield from events


def _new_story(rng: random.Random, event: str, born: float) -> _Story:
    subjects, *lines = event.strip().splitlines()
    place = names.place(rng)
    slots = {
        "place": place,
        "other": names.place(rng),
        "person": names.person(rng),
        "firm": names.firm(rng),
        "thing": rng.choice(subjects.split("|")),
        "number": str(rng.randint(12, 90)),
    }
    lines = [line.strip() for line in lines]
    return _Story(lines, slots, born, rng.uniform(8, 20), rng.uniform(150, 400), rng.uniform(0.7, 2.4))


def _news_text(rng: random.Random, story: _Story) -> str:
    line = _worded(rng, rng.choice(story.lines)).format_map(story.slots)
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


def _join_conversation(rng: random.Random, post: Post, recent: deque[Post]) -> None:
    """Turns some posts into reposts of, or replies to, a recent one on the same subject."""
    chance = rng.random()
    if not recent or chance >= _REPOST_SHARE + _REPLY_SHARE:
        recent.append(post.model_copy())
        return
    earlier = rng.choice(recent)
    if chance < _REPOST_SHARE:
        post.text, post.repost_of = earlier.text, earlier.id
    else:
        post.text, post.reply_to = f"@{earlier.author} {post.text}", earlier.id
