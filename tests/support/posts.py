"""Invented posts: bursts about a subject, and a longer stream with stories in it."""

import random
from datetime import UTC, datetime, timedelta

START = datetime(2024, 3, 2, 9, tzinfo=UTC)
FLOOD = ("Kestrel Bridge", "Varnholm", "floodwater")
STRIKE = ("Orrin Docks", "Talmouth", "stevedores")
COMET = ("Brisk Observatory", "Quennell", "comet")
_ASIDES = """
    apple basket candle dolphin engine feather garden hammer island jacket kettle ladder magnet needle orange
    pencil quilt rabbit saddle tunnel umbrella velvet walnut yellow zipper anchor blanket cactus dragon elbow
    fossil glacier helmet insect jungle kitten lantern marble napkin oyster parrot ribbon spider violin
"""


def burst(subject, count=30, *, start=START, prefix=None, **fields):
    """Posts by different people that all name the subject, a second apart; undated if `start` is None."""
    chance = random.Random(repr((subject, prefix)))
    prefix = prefix or subject[1].lower()
    posts = []
    for number in range(count):
        first, second, third = chance.sample(subject, 3)
        asides = chance.sample(_ASIDES.split(), 2)
        posts.append(
            {
                "id": f"{prefix}-{number}",
                "text": f"the {first} and {asides[0]} at {second} with {third} by a {asides[1]}",
                "author": f"{prefix}_reader_{number}",
                **({"time": (start + timedelta(seconds=number)).isoformat()} if start else {}),
                **fields,
            }
        )
    return posts


def three_stories():
    subjects = enumerate((FLOOD, STRIKE, COMET))
    return [
        post for turn, subject in subjects for post in burst(subject, start=START + timedelta(minutes=turn))
    ]


def story_about(stories, subject):
    """The one story that names the subject's place, or None."""
    found = [story for story in stories if subject[1] in (entity["name"] for entity in story["entities"])]
    assert len(found) <= 1
    return found[0] if found else None
