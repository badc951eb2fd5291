"""Fits the logistic models, and writes their weights as text."""

from collections import Counter
from functools import cache

import numpy as np
from scipy import sparse
from scipy.optimize import minimize
from scipy.special import expit, logsumexp

from hubbub.text.traits import CATEGORIES, word_weight
from scripts.news_model.examples import Examples, PostExample

# The prior variances of a feature's own weight, and of the part that a word gets from its embedding.
NEWS_VARIANCES, CATEGORY_VARIANCES = (1.0, 3.0), (0.7, 3.0)
STORY_VARIANCE = 0.01
# A subject's posts weigh as the square root of their number, so that no large one decides the weights.
USUAL_SUBJECT_POSTS, MAX_POST_WEIGHT = 60, 3.0
# A word gets no weight of its own if one subject has more than this share of its uses.
MAX_SUBJECT_SHARE = 0.5
# At 1, every category would have the same total weight. At 0, each would weigh as its posts do.
CATEGORY_BALANCE = 0.55
HEADER = f"""\
# The weights of the models that order stories and name their categories. `make fit` writes this file.
# `form` and `word` score an English post, and `form_alone` any other. `story` and `story_by_form` turn the
# mean of those scores into the log odds that a story is news.
# group\tfeature\tnews\t{chr(9).join(CATEGORIES)}
"""


def logistic(features, targets, weights, variances, embeddings=None, fixed=()):
    """The weights, a column for each class. With one column of `targets`, the model is binary.

    With `embeddings`, the first features are words, and each one's weight is its own part plus a linear
    function of its embedding. The features in the columns `fixed` get no part of their own.
    """
    embeddings = np.zeros((0, 0)) if embeddings is None else embeddings
    (words, dimensions), count, classes = embeddings.shape, features.shape[1], targets.shape[1]
    own, shared = np.full((count, 1), variances[0] ** 0.5), variances[1] ** 0.5
    own[list(fixed)] = 0

    def combined(parameters):
        rows = parameters.reshape(-1, classes)
        result = rows[:count] * own
        result[:words] += embeddings @ rows[count:] * shared
        return result

    def loss_and_gradient(parameters):
        scores = features @ combined(parameters)
        totals = np.logaddexp(0, scores[:, 0]) if classes == 1 else logsumexp(scores, axis=1)
        predicted = expit(scores) if classes == 1 else np.exp(scores - totals[:, None])
        slope = features.T @ ((predicted - targets) * weights[:, None])
        gradient = np.vstack([slope * own, embeddings.T @ slope[:words] * shared]).ravel() + parameters
        return (totals - (scores * targets).sum(axis=1)) @ weights + parameters @ parameters / 2, gradient

    start = np.zeros((count + dimensions) * classes)
    return combined(
        minimize(loss_and_gradient, start, jac=True, method="L-BFGS-B", options={"maxiter": 100}).x
    )


class Fitter:
    """Mornings come in groups. Those of a group share many subjects, so they stay together."""

    def __init__(
        self, groups: list[list[Examples]], categorised: Examples, words: list[str], embeddings: np.ndarray
    ) -> None:
        self._groups, self._words, self._embeddings = groups, words, embeddings
        self._categorised = categorised
        self._column = {word: column for column, word in enumerate(words)}
        self._form = list(next(iter(groups[0][0].posts.values())).form)
        self._news_weights = cache(self._fit_news)

    def weights_file(self, groups: tuple[int, ...]) -> str:
        """Fitted to these groups alone."""
        words = len(self._words)
        both = np.hstack([self._news_weights(groups, True), self._fit_categories(groups)])
        tables = {
            "story": self._fit_stories(groups, True),
            "story_by_form": self._fit_stories(groups, False),
            "form_alone": zip(self._form, self._news_weights(groups, False), strict=True),
            "form": zip(self._form, both[words:], strict=True),
            "word": zip(self._words, both[:words], strict=True),
        }
        return HEADER + "".join(
            "\t".join([group, name, *(f"{round(value, 2) + 0:g}" for value in row)]) + "\n"
            for group, rows in tables.items()
            for name, row in rows
        )

    def _features(self, posts: list[PostExample], with_words: bool) -> sparse.csr_array:
        form = sparse.csr_array(np.array([list(post.form.values()) for post in posts], float))
        if not with_words:
            return form
        known = [
            sorted({self._column[word] for word in post.words if word in self._column}) for post in posts
        ]
        values = [word_weight(len(columns)) for columns in known for _ in columns]
        layout = [column for columns in known for column in columns], np.cumsum([0, *map(len, known)])
        return sparse.hstack(
            [sparse.csr_array((values, *layout), (len(posts), len(self._words))), form], "csr"
        )

    def _posts(self, groups, is_wanted, *others):
        """The distinct posts that are wanted, and the weight of each."""
        posts, weights = [], []
        for morning in [*(morning for group in groups for morning in self._groups[group]), *others]:
            chosen = [post for post in morning.posts.values() if is_wanted(post) and not post.is_copy]
            sizes = Counter(post.subject for post in chosen)
            posts += chosen
            weights += [
                (USUAL_SUBJECT_POSTS / sizes[post.subject]) ** 0.5 if post.subject else 1 for post in chosen
            ]
        return posts, np.minimum(weights, MAX_POST_WEIGHT)

    def _fit_news(self, groups, with_words):
        """Only posts in stories are used, since the model has to tell one story from another."""
        posts, weights = self._posts(groups, lambda post: post.is_in_a_story)
        targets = np.array([[post.subject is not None] for post in posts], float)
        words = (self._embeddings, self._words_of_one_subject(posts)) if with_words else ()
        return logistic(self._features(posts, with_words), targets, weights, NEWS_VARIANCES, *words)

    def _words_of_one_subject(self, posts):
        """An ordinary word can serve as a name, as the title of a song does."""
        uses = Counter(word for post in posts for word in set(post.words))
        by_subject = Counter(
            (word, post.subject) for post in posts if post.subject for word in set(post.words)
        )
        return [
            self._column[word]
            for (word, _), count in by_subject.items()
            if word in self._column and count > MAX_SUBJECT_SHARE * uses[word]
        ]

    def _fit_categories(self, groups):
        posts, weights = self._posts(groups, lambda post: post.category, self._categorised)
        classes = np.array([CATEGORIES.index(post.category) for post in posts])
        totals = np.bincount(classes, weights)
        weights *= (totals.mean() / totals[classes]) ** CATEGORY_BALANCE
        targets = np.eye(len(CATEGORIES))[classes]
        words = self._embeddings, self._words_of_one_subject(posts)
        return logistic(self._features(posts, True), targets, weights, CATEGORY_VARIANCES, *words)

    def _fit_stories(self, groups, with_words):
        """Each group's posts are scored by a model of the others, as unseen posts will be."""
        rows, stories = [], []
        for group in groups:
            post_weights = self._news_weights(tuple(other for other in groups if other != group), with_words)
            for morning in self._groups[group]:
                scores = self._features(list(morning.posts.values()), with_words) @ post_weights
                score_of = dict(zip(morning.posts, scores[:, 0], strict=True))
                for story in morning.stories:
                    mean = np.mean([score_of[id_] for id_ in story.post_ids])
                    rows.append({"base": 1, "posts": mean, **story.features})
                    stories.append(story)
        features = np.array([[*row.values()] for row in rows])
        targets = np.array([[story.is_real] for story in stories], float)
        weights = np.array([story.weight for story in stories])
        return zip(rows[0], logistic(features, targets, weights, (STORY_VARIANCE, 0)), strict=True)
