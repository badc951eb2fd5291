"""Replays a morning, and keeps the posts and stories that the models learn from."""

import csv
import gzip
from collections import Counter
from itertools import groupby
from pathlib import Path
from random import Random
from typing import NamedTuple

from hubbub.stories import Detector
from hubbub.stories.ranking.newsworthiness import log_sources, shared_entities
from hubbub.stories.ranking.rules import MIN_SOURCES
from hubbub.text import Extractor
from hubbub.text.languages import ENGLISH
from hubbub.text.traits import form_of, words_of
from hubbub_schemas.posts import Post
from hubbub_schemas.settings import DetectionSettings
from loadtest.quality import stream_file

STORIES_EVERY = 360  # The open stories are taken as examples once in so many seconds.
# A large story matters more than a small one, up to this size.
MAX_STORY_WEIGHT = 20
# The categories of the events in the other labelled streams. These are model-labelled.
CATEGORIES_FILE = Path(__file__).with_name("categories.csv")
MAX_EVENT_POSTS = 150


class PostExample(NamedTuple):
    words: list[str]
    form: dict[str, float]
    subject: str | None
    category: str | None
    is_in_a_story: bool
    is_copy: bool


class StoryExample(NamedTuple):
    post_ids: list[str]
    features: dict[str, float]
    is_real: bool
    weight: float


class Examples(NamedTuple):
    posts: dict[str, PostExample]
    stories: list[StoryExample]


def read_posts(stream: Path) -> list[Post]:
    with gzip.open(stream) as lines:
        return [Post.model_validate_json(line) for line in lines]


def examples_of(stream: Path) -> Examples:
    subject_of, category_of = _table(stream, "labels"), _table(stream, "subjects")
    posts, in_story, stories = read_posts(stream), set(), []
    arrivals = [(post, found, 2e9) for post, found in zip(posts, Extractor().extract(posts), strict=True)]
    detector = Detector(DetectionSettings(), on_tag=lambda post_id, _: in_story.add(post_id))
    for _, batch in groupby(arrivals, lambda arrival: arrival[0].time.timestamp() // STORIES_EVERY):
        detector.add_posts(batch)
        detector.take_events()
        for story in detector._stories.values():
            if story.active and story.samples and story.independent_sources >= MIN_SOURCES:
                ids = [sample.id for sample in story.samples]
                features = shared_entities(story.samples) | {
                    "sources": log_sources(story.independent_sources)
                }
                subjects = Counter(subject_of[id_] for id_ in ids if id_ in subject_of)
                is_real = 2 * max(subjects.values(), default=0) >= len(ids)
                weight = min(story.size.read(detector._clock.memory_time), MAX_STORY_WEIGHT)
                stories.append(StoryExample(ids, features, is_real, weight))
    examples, seen = {}, set()
    for post, found, _ in arrivals:
        subject = subject_of.get(post.id)
        if subject or post.id in in_story:
            text_features = words_of(post.text), form_of(post.text, found)
            flags = post.id in in_story, found.fingerprint in seen
            examples[post.id] = PostExample(*text_features, subject, category_of.get(subject), *flags)
            seen.add(found.fingerprint)
    return Examples(examples, stories)


def categorised_examples() -> Examples:
    """Reports from other years. The mornings alone have too few disasters, conflicts and firms."""
    with CATEGORIES_FILE.open(encoding="utf-8") as file:
        category_of = {(row["stream"], row["label"]): row["category"] for row in csv.DictReader(file)}
    examples, seen, taken, extractor = {}, set(), Counter(), Extractor()
    for name in sorted({name for name, _ in category_of}):
        subject_of = _table(stream_file(name), "labels")
        posts = [post for post in read_posts(stream_file(name)) if not post.reply_to]
        Random(name).shuffle(posts)
        for post, found in zip(posts, extractor.extract(posts), strict=True):
            subject = subject_of.get(post.id)
            is_new = found.language == ENGLISH and found.fingerprint not in seen
            if is_new and taken[subject] < MAX_EVENT_POSTS and (category := category_of.get((name, subject))):
                seen.add(found.fingerprint)
                taken[subject] += 1
                text_features = words_of(post.text), form_of(post.text, found)
                examples[f"{name} {post.id}"] = PostExample(*text_features, subject, category, False, False)
    return Examples(examples, [])


def _table(stream: Path, kind: str) -> dict[str, str]:
    """The first two columns of a file beside the stream."""
    with stream.with_name(f"{stream.name.partition('.')[0]}.{kind}.csv").open(encoding="utf-8") as file:
        return {row[0]: row[1] for row in list(csv.reader(file))[1:]}
