"""Random shares, reposts, quotes, edits and withdrawals, against a plain record of what may be shown."""

import random
import re
from datetime import timedelta
from functools import partial

import pytest

from hubbub.stories.hosted import HostedDetector
from hubbub_schemas.settings import DetectionSettings
from tests.support.stories import NEWS, invented_word, play, post


def steps(chance):
    """Each step as a function of a detector, with the words that may not be shown after it.

    Each version of a post has a word of its own, which starts with `zz`.
    """
    live, gone = {}, set()

    def text():
        words = chance.choice(NEWS).split()
        return " ".join([*words[:2], "and", *chance.sample(words[2:], 3), "zz" + invented_word(chance)])

    def withdraw(posts):
        gone.update(each.text.split()[-1] for each in posts if live.pop(each.id))

    for number in range(250):
        roll, target = chance.random(), live and chance.choice(list(live.values()))
        author, step = f"author-{chance.randrange(80)}", None
        if roll < 0.6 or not target:
            said = text()
            links = [{"url": f"https://news.example/{chance.randrange(20)}", "title": said}]
            fields = {"links": links if roll < 0.3 else None, "sensitive": roll > 0.55}
            new = live[f"p{number}"] = post(f"p{number}", 5 * number, said, author=author, **fields)
        elif roll < 0.7:
            new = post(f"r{number}", 5 * number, target.text, repost_of=target.id)
        elif roll < 0.8:
            new = post(f"q{number}", 5 * number, "oh no", quote_of=target.id, quoted_text=target.text)
        elif roll < 0.9:
            withdraw([target])
            edit = {
                "text": text(),
                "links": None,
                "edited_at": target.time + timedelta(seconds=5 * number + 1),
            }
            new = live[target.id] = target.model_copy(update=edit)
        elif roll < 0.96:
            withdraw([target])
            step = partial(HostedDetector.delete_post, post_id=target.id)
        else:
            withdraw([each for each in list(live.values()) if each.author == target.author])
            step = partial(HostedDetector.delete_author, author=target.author)
        yield step or partial(play, [new]), gone


@pytest.mark.parametrize("seed", range(3))
def test_nothing_withdrawn_is_shown_and_a_restart_changes_nothing(seed):
    steady, restarted = (HostedDetector(DetectionSettings()) for _ in range(2))
    for number, (step, gone) in enumerate(steps(random.Random(seed))):
        step(steady)
        step(restarted)
        assert steady.take_events() == restarted.take_events()
        if number % 10 == 9:
            restarted = HostedDetector.load(restarted.dump())
            shown = [
                (story.title, story.posts, story.links, story.developments) for story in steady.details()
            ]
            assert not gone.intersection(re.findall(r"zz\w+", str([shown, steady.graph()[1]])))
    assert steady.top(1)[0].links
    assert steady.details() == restarted.details()
