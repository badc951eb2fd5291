"""The window's compiled loops over a story's posts, against plain Python."""

import random
from collections import Counter
from typing import NamedTuple

import pytest

from hubbub.stories.cooccurrence._counts import Counts
from hubbub.stories.cooccurrence._weights import Weights
from hubbub.stories.cooccurrence._window import Window
from hubbub_schemas.extraction import FoundEntity, as_lines

NAMES, POSTS, CAP = "abcdefgh", 150, 100


class Added(NamedTuple):
    names: list[str]
    author: str | None
    wording: int


def random_window(chance):
    """Also returns each post in it by serial, and each entity's number by name."""
    counts = Counts()
    window, posts = Window(counts, Weights(counts), CAP), {}
    for serial in range(POSTS):
        names, author = chance.sample(NAMES, chance.randrange(5)), chance.choice([None, None, *"uvwxyz"])
        post = posts[serial] = Added(names, author, chance.randint(1, 20))
        # Entities that have no position in the text make no near copies, so a fingerprint is a wording.
        lines = as_lines(FoundEntity(name, name, "word", 1e-6) for name in names)
        window.add(lines, post.wording, author, (1.0, 1.0, False), 0.0, 0.0, 0.0)
    number_of = {counts.names.key(entity): entity for entity in range(len(counts))}
    return window, {serial: posts[serial] for serial in range(POSTS - CAP, POSTS)}, number_of


@pytest.mark.parametrize("seed", range(5))
def test_posts_are_ordered_by_their_entities_weights_and_ties_keep_their_order(seed):
    chance = random.Random(seed)
    window, posts, number_of = random_window(chance)
    weights = {name: chance.choice([0.25, 0.5, 1, 3]) for name in chance.sample(NAMES, 5)}
    by_number = {number_of[name]: weight for name, weight in weights.items()}
    for count in (0, 1, 40, CAP):
        serials = chance.sample(list(posts), count)
        expected = sorted(serials, key=lambda each: -sum(weights.get(name, 0) for name in posts[each].names))
        assert window.heaviest_first(serials, by_number) == expected


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("max_copies", [1, 2, CAP])
def test_authors_count_once_for_an_entity_and_later_copies_not_at_all(seed, max_copies):
    chance = random.Random(seed)
    window, posts, number_of = random_window(chance)
    for count in (0, 1, 40, CAP):
        serials, uses = chance.sample(list(posts), count), set()
        for place, serial in enumerate(serials):
            names, author, wording = posts[serial]
            if sum(posts[earlier].wording == wording for earlier in serials[:place]) < max_copies:
                uses |= {(number_of[name], author or serial) for name in names}
        assert window.count_authors(serials, max_copies) == Counter(entity for entity, _ in uses)


def test_a_post_that_has_left_the_window_is_refused():
    window, _, _ = random_window(random.Random(0))
    with pytest.raises(IndexError, match="not in the window"):
        window.heaviest_first([0], {})
    with pytest.raises(IndexError, match="not in the window"):
        window.count_authors([0], 1)
