import pytest

from hubbub.stories.hosted import HostedDetector
from hubbub.stories.tracking import edits
from hubbub_schemas.editing import StoryEdit
from tests.support.stories import COMET, FLOOD, HOUR, NEWS, RECEIVED, STRIKE, about, news, ordinary, play

BOTH = "Varnholm Talmouth floodwater stevedores Kestrel Orrin levee walkout"


@pytest.fixture
def detector():
    return play(ordinary())


def id_of(detector, subject):
    return about(detector.details(), subject).id


def listed(detector):
    return [line.id for line in detector.ranking() if line.listed]


def test_a_hidden_story_stays_out_of_the_list_as_it_grows_until_that_is_undone(detector):
    flood = id_of(detector, FLOOD)
    detector.edit_story(flood, StoryEdit(hidden=True))
    assert detector.take_events()[-1].story.hidden
    detector = play(news(FLOOD, 200, start=3_600), HostedDetector.load(detector.dump()))
    assert about(detector.top(10), FLOOD) is None
    detector.edit_story(flood, StoryEdit(hidden=None))
    assert (listed(detector)[0], detector.edits) == (flood, {})


def test_a_pinned_story_leads_until_it_ends(detector):
    last = listed(detector)[-1]
    detector.edit_story(last, StoryEdit(pinned=True))
    detector.edit_story(last, StoryEdit(title="Our own words"))
    scores = [line.score for line in detector.ranking() if line.listed]
    assert (listed(detector)[0], len(scores), scores) == (last, len(NEWS), sorted(scores, reverse=True))
    detector.tick(20 * HOUR, RECEIVED)
    first = detector.ranking()[0]
    assert (first.id, first.state, first.listed, "own words" in first.terms) == (last, "fading", True, True)
    detector.tick(20 * HOUR, RECEIVED)
    assert not any(line.pinned for line in detector.ranking())


def test_stories_that_an_editor_merges_stay_one(detector):
    flood, comet = id_of(detector, FLOOD), id_of(detector, COMET)
    detector.take_events()
    for pair in [(flood, flood), (flood, "999"), (flood, comet), (flood, comet)]:
        detector.merge_stories(*pair)
    merged, updated = detector.take_events()
    assert (merged.story.id, merged.into, updated.story.post_count) == (flood, comet, 80)
    play(news(FLOOD, 100, start=2 * HOUR), detector)
    assert (id_of(detector, FLOOD), len(detector.details())) == (comet, 2)


@pytest.mark.parametrize(("count", "stays_hidden"), [(20, True), (300, False)])
def test_a_hidden_story_hides_one_that_it_merges_with_unless_that_is_much_larger(count, stays_hidden):
    detector = play(news(FLOOD, count) + news(STRIKE, 20, start=600))
    detector.edit_story(id_of(detector, STRIKE), StoryEdit(hidden=True))
    (story,) = play(news(BOTH, 200, start=1_200), detector).details()
    assert story.hidden == stays_hidden


def test_past_the_cap_an_ended_story_loses_its_edits_first(detector, monkeypatch):
    monkeypatch.setattr(edits, "MAX_EDITED_STORIES", 2)
    flood = id_of(detector, FLOOD)
    for story_id in (flood, "998", "999"):
        detector.edit_story(story_id, StoryEdit(hidden=True))
    assert list(detector.edits) == [flood, "999"]
