"""Headers and footers are learned from their repeats, and what only looks like them is kept."""

import gzip
import random
from collections import defaultdict

import pytest

from hubbub.stories import Detector
from hubbub.stories.admission import boilerplate
from hubbub.stories.admission.boilerplate import Boilerplate
from hubbub_schemas.posts import Post
from hubbub_schemas.settings import DetectionSettings
from tests.support.stories import EXTRACTOR, HOUR, invented_word, items, play, post

FOOTER = "{body}\n\n[Subscribe to Quennell](https://example.org/{word})"


def body(n):
    chance = random.Random(n)
    return " ".join(invented_word(chance) for _ in range(3))


def written(layout, count=12, start=0, gap=60, author="desk"):
    return [
        post(str(n), n * gap, layout.format(body=body(n), n=n, word=body(-n)[:8]), author=author)
        for n in range(start, start + count)
    ]


def keys(found):
    return {entity.key for entity in found.entities}


def keys_in(text):
    return keys(EXTRACTOR.extract([Post(text=text)])[0])


def strip(posts, learner=None):
    learner = Boilerplate() if learner is None else learner
    return [learner.strip(each, found, each.time.timestamp()) for each, found, _ in items(posts)]


@pytest.mark.parametrize(
    "layout",
    [
        FOOTER,
        "{body}\nQuennell bulletin {n}\n\nSend tips to @quennell_desk\nexample.org/{word}",
        "{body}\nQuennell bulletin\n{word}.",
        "{body}. Subscribe to Quennell: https://example.org/{word}",
        "{body} - Quennell",
        "{body} Subscribe to the Quennell bulletin",
        "QUENNELL BULLETIN {n}\n{body}",
        "[Quennell] {body}",
        "{body}\n\n🔔 [Читайте Варнхольм](https://example.org/a) | [Пишите редактору](https://example.org/b)",
        "{body} 🔔Читайте Варнхольм",
        "{body}\nاشترك في قناة فارنهولم",
        "{body}। वार्नहोम समाचार पढ़ें",
        "{body}。欢迎订阅海港晚报",
    ],
)
def test_boilerplate_is_left_out(layout):
    posts = written(layout)
    found, own = strip(posts), keys_in(body(11)) | keys_in(body(-11)[:8])
    assert keys(found[0]) == keys_in(posts[0].text)
    assert keys_in(body(11)) <= keys(found[-1]) <= own
    assert found[-1].mentions == 0


def test_an_entity_that_the_rest_holds_too_is_kept():
    last = post("last", HOUR, FOOTER.format(body="Floods reach Quennell", word="a"), author="desk")
    assert keys(strip([*written(FOOTER), last])[-1]) == keys_in("Floods reach Quennell")


def test_footers_may_alternate_and_change():
    both = zip(written(FOOTER), written("{body}\nTalmouth podcast", start=12), strict=True)
    found = strip([*(each for pair in both for each in pair), *written("{body}\nOrrin newsletter", start=24)])
    assert [keys(found[place]) for place in (22, 23, 35)] == [keys_in(body(n)) for n in (11, 23, 35)]


def test_a_passage_is_forgotten_when_its_author_stops_using_it():
    posts = written(FOOTER) + written("{body}", boilerplate.MAX_GAP, 12) + written(FOOTER, 1, 99)
    assert "quennell" in keys(strip(posts)[-1])


@pytest.mark.parametrize(("authors", "is_kept"), [(2, True), (3, False)])
def test_a_footer_of_several_authors_is_known_in_the_first_post_of_another(authors, is_kept):
    posts = [each for n in range(authors) for each in written(FOOTER, start=12 * n, author=f"desk{n}")]
    assert ("quennell" in keys(strip(posts + written(FOOTER, 1, 99))[-1])) == is_kept


@pytest.mark.parametrize(
    "posts",
    [
        written("{body} Varnholm floodwater {word}"),
        written("{body} near the Kestrel Bridge in Varnholm"),
        written("Varnholm flood: {body} #KestrelRiver"),
        written("Floodwater closes Kestrel Bridge\nVarnholm buses are diverted. Update {n}"),
        written("@{word} Floodwater closes Kestrel Bridge"),
        written(FOOTER, author=None),
        [post(str(n), n, f"{body(n)}\nFloodwater closes Kestrel Bridge") for n in range(30)],
    ],
    ids=["subject", "ending", "label", "one text", "one text to many", "no author", "many authors"],
)
def test_other_repeats_are_kept(posts):
    assert strip(posts) == EXTRACTOR.extract(posts)


def test_a_label_that_lasts_for_days_is_left_out():
    assert keys(strip(written("Quennell: {body} #bulletin", gap=4 * HOUR))[-1]) == keys_in(body(11))


def test_it_is_capped_and_goes_on_alike_from_a_checkpoint(monkeypatch):
    monkeypatch.setattr(boilerplate, "MAX_ENTRIES", 20)
    first, second, later = Boilerplate(), Boilerplate(), written(FOOTER, 30, 30)
    strip(written(FOOTER, 30), first)
    second.restore(first.dump())
    assert strip(later, first) == strip(later, second)
    assert first.dump() == second.dump()
    assert len(first) == 20
    assert b"quennell" not in first.dump()["seen"].lower()
    assert "quennell" not in keys(strip(written(FOOTER, 1, 60), first)[0])


def test_the_detector_saves_what_it_has_learned():
    whole, later = play(written(FOOTER)), written(FOOTER, start=12)
    resumed = type(whole).load(whole.dump())
    assert play(later, resumed).dump() == play(later, whole).dump()
    assert not whole.details()


def test_no_large_story_of_real_channels_shows_a_footer(shared):
    with gzip.open(shared / "posts" / "channels.jsonl.gz") as lines:
        posts = [Post.model_validate_json(line) for line in lines]
    story_of, shown, merged_into = {}, {}, {}
    detector = Detector(DetectionSettings(), on_tag=story_of.__setitem__)
    detector.add_posts(items(posts))
    for event in detector.take_events():
        if event.type == "story.merged":
            merged_into[event.story.id] = event.into
        elif event.type.startswith("story."):
            shown[event.story.id] = {entity.name.lower() for entity in event.story.entities}
    authors = defaultdict(list)
    for each in posts:
        if story := story_of.get(each.id):
            while story in merged_into:
                story = merged_into[story]
            authors[story].append(each.author)
    for story in sorted(authors, key=lambda story: -len(authors[story]))[:20]:
        assert not shown[story] & {"подписаться", "подписывайся", "прислать"}
    assert sum(len(set(names)) >= 3 for names in authors.values()) >= 130
