"""What the senders send: small bursts about a few subjects, with reposts, edits and withdrawals."""

from datetime import timedelta

from hubbub_schemas.posts import Deletion, Post
from tests.support.posts import START

STREAMS = ("default", "news")
# The stories of one subject may merge with each other, but never with those of another.
SUBJECTS = {
    "flood": (("Kestrel", "Varnholm", "floodwater"), ("Sluice", "Dunmarsh", "sandbags")),
    "strike": (("Orrin", "Talmouth", "stevedores"), ("Gantry", "Pellwick", "pickets")),
    "comet": (("Brisk", "Quennell", "comet"), ("Zenith", "Harrowby", "telescopes")),
}
SENDING_SECONDS = 8.0
REPOST = "-repost"
_SUBJECT_OF = {
    word.lower(): subject for subject, groups in SUBJECTS.items() for group in groups for word in group
}


def subjects_of(story):
    words = (word for entity in story["entities"] for word in entity["name"].lower().split())
    return {_SUBJECT_OF[word] for word in words if word in _SUBJECT_OF}


def withdrawn_post(deletion):
    """An author who is withdrawn has one post."""
    return deletion.id.removeprefix("by-")


def batches(rng, stream):
    """Pairs of the second at which to send, and the items."""
    # Posts that span under two minutes are live, and spread over the partitions. Older ones keep to one.
    span = rng.choice([100, 100, 600])
    timed = []
    for first, second in rng.sample(list(SUBJECTS.values()), rng.randint(2, 3)):
        start = rng.uniform(0, 0.7)
        bursts = [first, second, first + second] if rng.random() < 0.25 else [first]
        for turn, words in enumerate(bursts):
            timed += [(start + 0.1 * (turn + rng.random()), words) for _ in range(rng.randint(4, 9))]
    timed.sort()
    items = []
    for number, (share, words) in enumerate(timed):
        text = "the " + " and the ".join(rng.sample(words, len(words)))
        text += "".join(f" of a {''.join(rng.choices('bdfgklmnprtvz', k=6))}o" for _ in range(2))
        id_, time = f"{stream}-{number}", START - timedelta(seconds=span * (1 - share))
        post = Post(id=id_, stream=stream, text=text, author=f"by-{id_}", time=time)
        items.append((share, post))
        if rng.random() < 0.1:
            repost = {"id": id_ + REPOST, "repost_of": id_, "author": f"fan-of-{id_}"}
            items.append((share + rng.uniform(0, 0.1), post.model_copy(update=repost)))
        elif rng.random() < 0.1:
            edit = {"text": f"{text} (corrected)", "edited_at": time + timedelta(seconds=1)}
            items.append((share + rng.uniform(-0.05, 0.3), post.model_copy(update=edit)))
        elif rng.random() < 0.05:
            items.append(
                (share + rng.uniform(0.05, 0.3), Deletion(id=post.author, stream=stream, scope="author"))
            )
            continue
        if rng.random() < 0.1:
            items.append((share + rng.uniform(-0.05, 0.3), Deletion(id=id_, stream=stream)))
    items.sort(key=lambda pair: pair[0])
    while items:
        size = rng.randint(1, 6)
        batch, items = items[:size], items[size:]
        yield batch[-1][0] * SENDING_SECONDS, [item for _, item in batch]


def last_post(stream):
    return Post(id=f"{stream}-last", stream=stream, text="goodnight", time=START)
