"""Which post gives a story its title, and which posts are its developments."""

import random

import pytest

from hubbub.stories.hosted import HostedDetector
from hubbub_schemas.controls import Blocklist
from tests.support.stories import chatter, invented_word, mixed, play, post

LAUNCH = "The Quennell rocket is ready for launch from the Talmouth spaceport"
FAILURE = "Quennell rocket crew makes an emergency landing near Orrin after a booster failure at launch"
BEFORE = ("Quennell", "rocket", "launch", "spaceport", "Talmouth")
AFTER = ("Quennell", "rocket", "launch", "spaceport", "crew", "booster", "failure", "emergency", "landing")


def reactions(words, count, start, span):
    chance, posts = random.Random(start), []
    for n in range(count):
        said = [*words[:4], *chance.sample(words[4:], len(words) // 4), invented_word(chance)]
        chance.shuffle(said)
        text = f"omg did you see my {' and '.join(said)}?!"
        posts.append(post(f"reaction-{start}-{n}", start + span * n / count, text))
    return posts


def launch():
    return mixed(chatter(600, span=1_800), reactions(BEFORE, 40, 0, 1_800), [post("launch", 400, LAUNCH)])


def failure():
    report = post("failure", 2_000, FAILURE)
    return mixed(chatter(600, 1_800, 1_800), reactions(AFTER, 90, 1_800, 1_800), [report])


def story_of(detector):
    return max(detector.details(), key=lambda story: story.post_count)


def developments_of(detector):
    return [each.post.id for each in story_of(detector).developments]


def test_a_report_beats_reactions_and_is_the_first_post():
    story = story_of(play(launch()))
    assert (story.title, story.title_post_id, story.posts[0].id) == (LAUNCH, "launch", "launch")


def test_a_story_of_reactions_keeps_its_headline():
    story = story_of(play(reactions(BEFORE, 40, 0, 1_800)))
    assert (story.title, story.title_post_id, story.developments) == (story.headline, None, [])


def test_the_same_news_in_other_words_changes_nothing():
    again = post("again", 2_000, "At the Talmouth spaceport, the Quennell rocket stands ready for its launch")
    detector = play(launch() + mixed(reactions(BEFORE, 40, 1_800, 1_800), [again]))
    assert story_of(detector).title == LAUNCH
    assert developments_of(detector) == ["launch"]


def test_the_title_changes_once_when_the_story_moves_on():
    detector, titles = play(launch()), [LAUNCH]
    for each in failure():
        if (title := story_of(play([each], detector)).title) != titles[-1]:
            titles.append(title)
    assert titles == [LAUNCH, FAILURE]
    assert developments_of(detector) == ["launch", "failure"]
    assert story_of(detector).posts[0].id == "failure"


@pytest.mark.parametrize("cut", [0, 100, 300])
def test_a_checkpoint_does_not_change_the_choice(cut):
    detector = play(launch() + failure()[:cut])
    restored = HostedDetector.load(detector.dump())
    assert play(failure()[cut:], restored).details() == play(failure()[cut:], detector).details()


@pytest.mark.parametrize("restored", [False, True])
@pytest.mark.parametrize("way", ["deletion", "author", "name"])
@pytest.mark.parametrize(
    ("gone", "name", "kept"), [("failure", "Orrin", "launch"), ("launch", "Talmouth", "failure")]
)
def test_a_withdrawn_post_leaves_the_title_and_developments_at_once(gone, name, kept, way, restored):
    detector = play(launch() + failure())
    if restored:
        detector = HostedDetector.load(detector.dump())
    if way == "deletion":
        detector.delete_post(gone)
    elif way == "author":
        detector.set_blocklist(Blocklist(authors=[f"author-of-{gone}"]))
    else:
        detector.set_blocklist(Blocklist(entities=[name]))
    for each in (detector, HostedDetector.load(detector.dump())):
        assert story_of(each).title_post_id == kept
        assert developments_of(each) == [kept]
