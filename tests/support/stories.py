"""An invented stream of chatter and news, and shorthand for playing it to a detector."""

import random
from datetime import timedelta
from functools import cache

from hubbub.stories.hosted import HostedDetector
from hubbub.text import Extractor
from hubbub_schemas.posts import Post
from hubbub_schemas.settings import DetectionSettings
from tests.support.posts import START

# Each subject's leading words first.
FLOOD = "Varnholm floodwater Kestrel levee evacuation sandbags rescuers riverbank"
STRIKE = "Talmouth stevedores Orrin walkout picket wages cranes harbour"
COMET = "Quennell comet Brisk telescope astronomers orbit nucleus skywatchers"
NEWS = (FLOOD, STRIKE, COMET)
ARTICLE = "https://news.example/2024/levee"
CARD = {
    "url": ARTICLE,
    "title": "Floodwater breaks the Kestrel levee and forces evacuation of Varnholm",
    "description": "Rescuers stacked sandbags along the riverbank.",
    "image": "https://news.example/levee.jpg",
}
HOUR = 3_600
RECEIVED = (START + timedelta(days=3_650)).timestamp()
EXTRACTOR = Extractor()


def invented_word(chance):
    return "".join(chance.choice("bdfgklmnprtvz") + chance.choice("aeiou") for _ in range(4))


_VOCABULARY = [invented_word(random.Random(number)) for number in range(3_000)]


def post(post_id, second, text, **fields):
    fields.setdefault("author", f"author-of-{post_id}")
    return Post(id=post_id, time=START + timedelta(seconds=second), text=text, **fields)


def chatter(count, start=0, span=HOUR):
    chance = random.Random(f"chatter {start}")
    return [
        post(f"chat-{start}-{n}", start + span * n / count, " and ".join(chance.sample(_VOCABULARY, 4)))
        for n in range(count)
    ]


def news(subject, count=40, start=0, span=600, tail="", **fields):
    """Different people on one subject. Nearly all use its first words, and a few each of the others."""
    chance, words = random.Random(f"{subject} {start}"), subject.split()
    posts = []
    for n in range(count):
        said = words[:2] + chance.sample(words[2:4], 1) + chance.sample(words[4:], 1)
        said += chance.sample(_VOCABULARY, 2)
        chance.shuffle(said)
        text = f"now {' with all '.join(said)}{tail}"
        posts.append(post(f"{words[0]}-{start}-{n}", start + span * n / count, text, **fields))
    return posts


def shares(remarks, start=400, prefix="share", **fields):
    """Different people share one article, each with a tracking parameter of their own."""
    return [
        post(
            f"{prefix}-{n}",
            start + 20 * n,
            remark,
            **{"links": [CARD | {"url": f"{ARTICLE}?utm_id={n}"}]} | fields,
        )
        for n, remark in enumerate(remarks)
    ]


def mixed(*groups):
    return sorted((post for group in groups for post in group), key=lambda post: post.time)


@cache
def ordinary():
    """An hour of chatter, with three stories in its last quarter."""
    stories = [news(subject, start=2_700 + 100 * turn, span=700) for turn, subject in enumerate(NEWS)]
    return tuple(mixed(chatter(1_500), *stories))


def many_stories():
    """Stories of many sizes that share words, with copies, tags, bots and prolific authors among them."""
    chance = random.Random(0)
    words = [invented_word(chance).capitalize() for _ in range(150)]
    groups = [chatter(2_000, span=4 * HOUR)]
    for _ in range(60):
        subject, start = " ".join(chance.sample(words, 8)), chance.randrange(4 * HOUR)
        count, span = chance.choice([3, 4, 6, 10, 30, 90]), chance.choice([60, 600, 3_000])
        style = chance.choice([{}, {}, {}, {"bot": True}, {"author": "prolific"}, {"tail": " @desk #live"}])
        posts = news(subject, count, start, span, **style)
        copies = [post.model_copy(update={"id": f"copy-{post.id}", "author": None}) for post in posts[::4]]
        groups += [posts, copies[1:]]
    return mixed(*groups), words


def items(posts, received=RECEIVED):
    return [(post, found, received) for post, found in zip(posts, EXTRACTOR.extract(posts), strict=True)]


def play(posts, detector=None, **settings):
    detector = detector or HostedDetector(DetectionSettings(**settings))
    detector.add_posts(items(posts))
    return detector


def names(story):
    return {entity.name for entity in story.entities}


def about(stories, subject):
    """The one story that names the subject's first word, or None."""
    found = [story for story in stories if subject.split()[0] in names(story)]
    assert len(found) <= 1, [story.headline for story in found]
    return found[0] if found else None
