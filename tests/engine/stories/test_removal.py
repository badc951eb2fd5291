"""Deletions and the blocklist."""

import pytest

from hubbub.stories.admission.blocked_names import BlockedNames
from hubbub.stories.hosted import HostedDetector
from hubbub.stories.presentation.redaction import redact
from hubbub_schemas.controls import Blocklist
from hubbub_schemas.settings import DetectionSettings
from tests.support.stories import (
    FLOOD,
    HOUR,
    NEWS,
    RECEIVED,
    STRIKE,
    about,
    chatter,
    mixed,
    names,
    news,
    ordinary,
    play,
)


def everything_shown(detector):
    graph, posts = detector.graph()
    readings = [*detector.details(), *detector.ranking(), *detector.take_changed_stories().stories, *posts]
    return " ".join([*graph.names, *(reading.model_dump_json() for reading in readings)])


def counts_of(detector):
    graph = detector.graph()[0]
    return dict(zip(graph.names, graph.recent, strict=True))


@pytest.mark.parametrize("by_author", [False, True])
def test_a_removed_post_is_shown_nowhere_and_its_weight_is_taken_back(by_author):
    detector = play(ordinary())
    shown = about(detector.details(), FLOOD).posts[0]
    detector.take_events()
    if by_author:
        detector.set_blocklist(Blocklist(authors=[shown.author]))
    else:
        detector.delete_post(shown.id)
    assert [event.story.post_count for event in detector.take_events()] == [39]
    never_sent = play([post for post in ordinary() if post.id != shown.id])
    assert counts_of(detector)["Varnholm"] == pytest.approx(counts_of(never_sent)["Varnholm"], abs=0.05)
    assert shown.text.encode() not in detector.dump()
    for each in (detector, HostedDetector.load(detector.dump())):
        assert shown.text not in everything_shown(play([shown], each))


def test_a_post_too_old_to_take_back_is_still_no_longer_shown(monkeypatch):
    monkeypatch.setattr("hubbub.stories.admission.recent.MAX_POSTS", 100)
    monkeypatch.setattr("hubbub.stories.admission.recent.MAX_TEXTS", 100)
    detector = play(news(FLOOD) + chatter(200, start=600))
    first, second, *_ = about(detector.details(), FLOOD).posts
    detector.delete_post(first.id)
    detector.set_blocklist(Blocklist(authors=[second.author]))
    assert not {first.id, second.id} & {post.id for post in about(detector.details(), FLOOD).posts}


def test_deleting_all_its_posts_ends_a_story():
    detector = play(posts := news(FLOOD))
    for post in posts:
        detector.delete_post(post.id)
    assert (detector.details(), detector.status().edges) == ([], 0)
    assert detector.take_events()[-1].type == "story.ended"


def test_a_deletion_covers_a_post_that_is_still_on_its_way():
    detector, posts = HostedDetector(DetectionSettings()), news(FLOOD)
    for post in posts[:10]:
        detector.delete_post(post.id)
    detector = play(posts, HostedDetector.load(detector.dump()))
    assert (detector.details()[0].post_count, detector.status().blocked) == (30, 10)


@pytest.mark.parametrize("typed", ["Varnholm", "#VARNHOLM", "varnholm"])
def test_a_blocked_entity_leaves_at_once_and_stays_out_until_it_is_unblocked(typed):
    detector = play(ordinary())
    story_id = about(detector.details(), FLOOD).id
    detector.take_events()
    detector.set_blocklist(Blocklist(entities=[typed]))
    announced = detector.take_events()[-1].story
    assert announced.id == story_id
    assert "varnholm" not in announced.model_dump_json(exclude={"posts"}).lower()

    detector = play(news(FLOOD, start=3_600), HostedDetector.load(detector.dump()))
    assert "Varnholm" not in detector.graph()[0].names
    assert not any("Varnholm" in names(story) for story in detector.details())
    assert len(detector.details()) == len(NEWS)

    detector.set_blocklist(Blocklist())
    assert about(play(news(FLOOD, start=4_200), detector).details(), FLOOD).id == story_id


def test_a_post_sent_again_counts_once():
    status = (detector := play(news(FLOOD) * 2)).status()
    assert (status.posts, status.duplicates, detector.details()[0].post_count) == (40, 40, 40)


def with_a_merge():
    """The second story starts apart from the first, and merges into it once posts use the words of both."""
    both = "Varnholm Talmouth floodwater stevedores Kestrel Orrin levee walkout"
    posts = news(FLOOD, 20, tail=" #Dunmarsh") + news(STRIKE, 20, start=600, tail=" #Dunmarsh")
    return play(posts + news(both, 200, start=1_200))


def milestone_headlines(stories):
    return [each.headline for story in stories for each in story.timeline if each.headline]


def test_a_blocked_name_leaves_the_timeline_of_the_story_that_absorbed_it():
    detector = with_a_merge()
    name = milestone_headlines(detector.details())[0].split(", ")[-1].split()[0]
    detector.take_changed_stories()
    detector.set_blocklist(Blocklist(entities=[name]))
    for stories in (detector.take_changed_stories().stories, HostedDetector.load(detector.dump()).details()):
        assert "absorbed" in [each.type for story in stories for each in story.timeline]
        assert name not in " ".join(milestone_headlines(stories))


def test_a_blocked_name_no_longer_finds_an_ended_story():
    detector = play(news(FLOOD))
    detector.tick(48 * HOUR, RECEIVED)
    detector.set_blocklist(Blocklist(entities=["Varnholm"]))
    [line] = detector.ranking()
    assert "floodwater" in line.terms
    assert "varnholm" not in line.terms


@pytest.mark.parametrize("name", ["#giveaway", "@desk", "Kestrel flood", "floods"])
def test_a_blocked_name_is_found_anywhere_in_a_headline(name):
    blocked = BlockedNames([name])
    assert blocked.occur_in("#Giveaway, Kestrel flood, @desk")
    assert blocked.occur_in("@desk, Kestrel flood, #Giveaway")
    assert not blocked.occur_in("Talmouth, stevedores, #walkout")


def test_a_name_of_several_words_blocks_that_name_and_not_each_word():
    def tour(start):
        posts = news("Orchard Quennell concert tour tickets ballad encore piano", start=start)
        for each in posts:
            each.text = "Quennell Orchard " + each.text.replace("Quennell", "").replace("Orchard", "")
        return posts

    def shop(start):
        return news("Orchard Talmouth gadget keynote tablet chipset battery stylus", start=start)

    detector = play(mixed(chatter(1_500), tour(1_000), shop(2_500)))
    tour_id, shop_id = (about(detector.details(), word).id for word in ("Quennell", "Talmouth"))
    detector.set_blocklist(Blocklist(entities=["Quennell Orchard"]))
    for posts in ([], tour(3_600), shop(4_200)):
        detector = play(posts, HostedDetector.load(detector.dump()))
        stories = {story.id: story for story in detector.details()}
        assert "Orchard" in stories[shop_id].headline
        for story in stories.values():
            assert "Quennell" not in story.model_dump_json(exclude={"posts"})
        assert "Orchard" not in names(stories[tour_id])
    detector.set_blocklist(Blocklist())
    assert about(detector.details(), "Quennell").id == tour_id


def test_a_name_of_several_words_leaves_an_ended_story():
    (story,) = play(news(FLOOD)).details()
    redact(story, BlockedNames(["Kestrel Comet"]))
    assert "Kestrel" in names(story)
    redact(story, BlockedNames(["Varnholm floodwater"]))
    assert "Varnholm" not in story.model_dump_json(include={"headline", "entities", "edges", "subgraphs"})
