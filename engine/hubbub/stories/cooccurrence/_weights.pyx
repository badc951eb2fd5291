# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""From counts to edge weights: the four measures, and the stream of updates that DynDens gets.

Weights are whole thousandths. DynDens is told of one again only when it has moved by `MIN_CHANGE`.
"""

cimport cython
from libc.math cimport fabs, log, sqrt
from libc.stdint cimport int64_t
from libcpp.algorithm cimport sort
from libcpp.utility cimport pair

from hubbub.stories cimport _flat as flat
from hubbub.stories._flat cimport scrambled
from hubbub.stories.cooccurrence._pairs cimport first_of, pair_key, second_of

import numpy as np

from hubbub.stories.cooccurrence import rules

cdef enum:
    BURST, CORRELATION, LLR, COUNT

cdef double UNIT = 1000
cdef double CHI_SQUARED_AT_5_PERCENT = 3.841
cdef double CHI_SQUARED_AT_1_PERCENT = 6.635
cdef double LLR_MIN_POSTS = 5
# By the measure `count`, a pair weighs a half in this many posts, or in this share of them if that is more.
# Without the share, nearly all common words of a large stream would be dense together.
cdef double COUNT_HALF_POSTS = 12, COUNT_HALF_SHARE = 0.0005
# However full the graph is, an edge that could start a story must get in.
cdef int32_t MAX_FLOOR = 150
cdef double FLOOR_DECAY = 0.95

MEASURES = {"burst": BURST, "correlation": CORRELATION, "llr": LLR, "count": COUNT}
WEIGHT_UNIT = int(UNIT)


@cython.final
cdef class Weights:
    def __init__(self, Counts counts):
        self.counts, self.sources, self.targets, self.weights = counts, [], [], []
        self.min_count, self.min_lift = rules.MIN_COUNT, rules.MIN_LIFT
        self.history_share = rules.HISTORY_SHARE
        self.half_count = rules.HALF_WEIGHT_COUNT
        self.min_weight, self.min_change = rules.MIN_WEIGHT * UNIT, rules.MIN_CHANGE * UNIT

    def __len__(self):
        return self.size

    def configure(self, str measure, size_t max_entities, size_t max_pairs, size_t max_edges):
        self.measure = MEASURES[measure]
        self.max_entities, self.max_pairs, self.max_edges = max_entities, max_pairs, max_edges

    def passes_a_cap(self):
        return (
            self.counts.names.size() > self.max_entities
            or self.counts.pairs.size > self.max_pairs
            or self.size > self.max_edges
        )

    cdef double measured(self, uint64_t key) noexcept:
        cdef Pair* counted = self.counts.pairs.find(key)
        if counted == NULL or counted.fast * self.counts.fast_unit < self.min_count:
            return 0
        cdef int32_t a = first_of(key), b = second_of(key)
        cdef double both = counted.fast * self.counts.fast_unit
        # Rounding and retraction can leave a count a little under one that it includes.
        cdef double with_a = max(both, self.counts.tallies[a].fast * self.counts.fast_unit)
        cdef double with_b = max(both, self.counts.tallies[b].fast * self.counts.fast_unit)
        cdef double posts = max(with_a + with_b - both, self.counts.posts.fast * self.counts.fast_unit)
        if self.measure == CORRELATION:
            return correlation(both, with_a, with_b, posts)
        if self.measure == LLR:
            return likelihood_ratio_passes(both, with_a, with_b, posts)
        if self.measure == COUNT:
            return both / (both + max(COUNT_HALF_POSTS, COUNT_HALF_SHARE * posts))

        cdef double earlier_posts = self.counts.earlier(self.counts.posts.fast, self.counts.posts.slow)
        cdef double by_chance = min(with_a * self.counts.usual_share(b), with_b * self.counts.usual_share(a))
        cdef double earlier_both = self.counts.earlier(counted.fast, counted.slow)
        cdef double by_history = posts * earlier_both / (earlier_posts + self.counts.prior_posts)
        cdef double expected = max(by_chance, self.history_share * by_history)
        if both <= self.min_lift * expected:
            return 0
        cdef double excess = both - expected
        return sqrt(excess / sqrt(with_a * with_b)) * excess / (excess + self.half_count)

    cdef int32_t stored(self, uint64_t key) noexcept:
        return max(0, flat.get(self.edges, key, 1))

    cdef void store(self, uint64_t key, int32_t weight) except *:
        self.size += <int> (weight > 0) - <int> (self.stored(key) > 0)
        flat.put(self.edges, key, weight, 1)
        self.sources.append(first_of(key))
        self.targets.append(second_of(key))
        self.weights.append(weight)

    cdef void refresh(self, uint64_t key) except *:
        self.revise(key, self.stored(key))

    cdef void revise(self, uint64_t key, int32_t stored) except *:
        cdef double weight = self.measured(key) * UNIT
        cdef double lowest = max(self.min_weight, self.floor)
        if not stored:
            if weight >= lowest + self.min_change:
                self.store(key, <int32_t> weight)
        elif weight < lowest:
            self.store(key, 0)
        elif fabs(weight - stored) >= self.min_change:
            self.store(key, <int32_t> weight)

    cdef void refresh_among(self, const vector[int32_t]& entities) except *:
        cdef size_t i, j
        cdef Pair* counted
        for i in range(entities.size()):
            for j in range(i):
                counted = self.counts.pairs.find(pair_key(entities[i], entities[j]))
                # Most pairs have been seen only once, and so cannot have an edge.
                if counted != NULL and counted.fast * self.counts.fast_unit >= self.min_count:
                    self.refresh(pair_key(entities[i], entities[j]))

    cdef vector[uint64_t] sorted_keys(self) except *:
        cdef vector[uint64_t] keys
        keys.reserve(self.size)
        for edge in self.edges.slots:
            if edge.value:
                keys.push_back(edge.key)
        sort(keys.begin(), keys.end())
        return keys

    def sweep(self, size_t cap, uint64_t part=0, uint64_t parts=1):
        """Refreshes one of so many `parts` of the edges. Past the cap, it drops the lightest quarter.

        The `floor` then keeps edges as light as those from coming straight back, until there is room.
        """
        cdef vector[pair[uint64_t, int32_t]] due
        cdef vector[pair[int32_t, uint64_t]] by_weight
        cdef size_t place
        for edge in self.edges.slots:
            if edge.value and scrambled(edge.key) % parts == part % parts:
                due.push_back(pair[uint64_t, int32_t](edge.key, edge.value))
        sort(due.begin(), due.end())
        for place in range(due.size()):
            self.counts.pairs.prefetch_key(due[min(place + 8, due.size() - 1)].first)
            self.revise(due[place].first, due[place].second)
        if self.size > cap:
            for edge in self.edges.slots:
                if edge.value:
                    by_weight.push_back(pair[int32_t, uint64_t](edge.value, edge.key))
            sort(by_weight.begin(), by_weight.end())
            for place in range(by_weight.size() - cap * 3 // 4):
                self.store(by_weight[place].second, 0)
                self.floor = min(by_weight[place].first, MAX_FLOOR)
        elif self.size < cap * 3 // 4:
            self.floor *= FLOOR_DECAY

    def take_updates(self):
        """The changes since the last call, if any, in three columns: entity, entity and new weight."""
        if not self.weights:
            return None
        updates = self.sources, self.targets, self.weights
        self.sources, self.targets, self.weights = [], [], []
        return updates

    def edge(self, int32_t a, int32_t b):
        """The weight from 0 to 1, and the recent count."""
        return self.stored(pair_key(a, b)) / UNIT, self.pair_count(a, b)

    def pair_count(self, int32_t a, int32_t b):
        cdef Pair* counted = self.counts.pairs.find(pair_key(a, b))
        return 0.0 if counted == NULL else counted.fast * self.counts.fast_unit

    def table(self):
        """Every edge in order, as rows of (entity, entity, weight), and their recent counts."""
        cdef vector[uint64_t] keys = self.sorted_keys()
        rows, counts = np.empty((keys.size(), 3), np.int64), np.zeros(keys.size())
        cdef int64_t[:, ::1] row = rows
        cdef double[::1] count = counts
        cdef size_t place
        cdef Pair* counted
        for place in range(keys.size()):
            row[place, 0], row[place, 1] = first_of(keys[place]), second_of(keys[place])
            row[place, 2] = self.stored(keys[place])
            counted = self.counts.pairs.find(keys[place])
            if counted != NULL:
                count[place] = counted.fast * self.counts.fast_unit
        return rows, counts

    def restore(self, rows):
        cdef int32_t a, b, weight
        for a, b, weight in rows:
            if not (0 <= a < b < <int64_t> self.counts.tallies.size() and 0 < weight <= UNIT):
                raise ValueError("an edge is out of range")
            self.size += not self.stored(pair_key(a, b))
            flat.put(self.edges, pair_key(a, b), weight, 1)


cdef double correlation(double both, double with_a, double with_b, double posts) noexcept nogil:
    """The correlation coefficient, where a chi-squared test finds it significant."""
    posts += 1  # so that it is defined when every post holds one of the two
    cdef double phi = (posts * both - with_a * with_b) / sqrt(
        with_a * with_b * (posts - with_a) * (posts - with_b)
    )
    return phi if phi > 0 and posts * phi * phi >= CHI_SQUARED_AT_5_PERCENT else 0


cdef bint likelihood_ratio_passes(double both, double with_a, double with_b, double posts) noexcept nogil:
    """Dunning's log-likelihood ratio test, for a positive association."""
    posts += 1
    if min(with_a, with_b) < LLR_MIN_POSTS or both * posts <= with_a * with_b:
        return False
    cdef double cells = (
        x_log_x(both) + x_log_x(with_a - both) + x_log_x(with_b - both)
        + x_log_x(posts - with_a - with_b + both)
    )
    cdef double margins = (
        x_log_x(with_a) + x_log_x(posts - with_a) + x_log_x(with_b) + x_log_x(posts - with_b)
    )
    return 2 * (cells - margins + x_log_x(posts)) >= CHI_SQUARED_AT_1_PERCENT


cdef inline double x_log_x(double x) noexcept nogil:
    return x * log(x) if x > 0 else 0
