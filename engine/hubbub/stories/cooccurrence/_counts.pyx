# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""Exponentially decayed counts of posts, entities and pairs, each kept fast and slow.

This is forward decay, which never has to visit the counts: a post is added with a weight that grows with the
time since a landmark, and a count is multiplied by `fast_unit` or `slow_unit` when it is read. The landmark
moves up before a float could overflow.
"""

cimport cython
from libc.math cimport exp, log
from libc.string cimport memcpy
from libcpp.algorithm cimport nth_element, sort
from libcpp.utility cimport pair

from hubbub.stories.cooccurrence._pairs cimport Pair, pair_key

import orjson

from hubbub.stories.cooccurrence import rules

cdef double LIVES_PER_LANDMARK = 20
# An entity takes a post's spelling at only one mention in so many, since copying it is slow.
cdef int RESPELL_EVERY = 16


@cython.final
cdef class Counts:
    def __init__(self):
        self.names, self.pairs = Names(), PairTable()
        self.fast_life = self.slow_life = self.fast_unit = self.slow_unit = 1
        self.prior_posts, self.prior_factor = rules.PRIOR_POSTS, rules.WORDS_PER_POST
        self.max_usual_share = rules.MAX_USUAL_SHARE

    def __len__(self):
        return self.names.size()

    def set_lives(self, double fast_life, double slow_life):
        if (fast_life, slow_life) != (self.fast_life, self.slow_life):
            self.rebase()
            self.fast_life, self.slow_life = fast_life, slow_life

    def advance(self, double now):
        self.now = now
        self.fast_unit = exp((self.landmark - now) / self.fast_life)
        self.slow_unit = exp((self.landmark - now) / self.slow_life)
        if now - self.landmark > LIVES_PER_LANDMARK * self.fast_life:
            self.rebase()

    cdef void rebase(self) noexcept:
        cdef size_t entity
        for entity in range(self.tallies.size()):
            self.tallies[entity].fast *= self.fast_unit
            self.tallies[entity].slow *= self.slow_unit
        self.posts.fast *= self.fast_unit
        self.posts.slow *= self.slow_unit
        self.pairs.rescale(self.fast_unit, self.slow_unit)
        self.landmark, self.fast_unit, self.slow_unit = self.now, 1, 1

    cdef int32_t intern(self, const Found& found) except -2:
        """The entity's number, or -1 if it is blocked."""
        cdef int32_t entity = self.names.number(found, self.mentions % RESPELL_EVERY == 0)
        if entity < 0:
            return -1
        if <size_t> entity == self.tallies.size():
            self.tallies.push_back(Tally(0, 0, 0, 0))
        self.mentions += 1
        self.tallies[entity].seen = self.mentions
        self.tallies[entity].prior = min(0.5, max(1e-9, self.prior_factor * found.prior))
        return entity

    cdef void prefetch_pairs(self, const vector[int32_t]& others, int32_t entity) noexcept:
        cdef size_t place
        for place in range(others.size()):
            self.pairs.prefetch_key(pair_key(others[place], entity))

    cdef void add(self, const vector[int32_t]& entities, double weight, double at) except *:
        """Count a post of time `at`. A negative weight takes one back out."""
        cdef double fast = weight * exp((at - self.landmark) / self.fast_life)
        cdef double slow = weight * exp((at - self.landmark) / self.slow_life)
        cdef size_t i, j
        cdef Pair* counted
        add_to(&self.posts, fast, slow)
        for i in range(entities.size()):
            add_to(&self.tallies[entities[i]], fast, slow)
            for j in range(i):
                if weight > 0:
                    counted = self.pairs.insert(pair_key(entities[i], entities[j]))
                else:
                    counted = self.pairs.find(pair_key(entities[i], entities[j]))
                if counted != NULL:
                    counted.fast = max(0.0, counted.fast + fast)
                    counted.slow = max(0.0, counted.slow + slow)

    cdef double earlier(self, double fast, double slow) noexcept nogil:
        """The count from before the recent posts: the slow count less the fast one."""
        return max(0.0, slow * self.slow_unit - fast * self.fast_unit)

    cpdef double usual_share(self, int32_t entity) noexcept:
        """The share of earlier posts that held the entity. Its frequency in the language is the prior."""
        cdef Tally* tally = &self.tallies[entity]
        cdef double posts = self.earlier(self.posts.fast, self.posts.slow)
        return (self.earlier(tally.fast, tally.slow) + self.prior_posts * tally.prior) / (
            posts + self.prior_posts
        )

    cdef double rarity(self, int32_t entity) noexcept:
        """Minus the logarithm of its usual share of posts.

        That share is capped unless the word is common in the language, so that the subject of a whole stream
        still counts as rare.
        """
        cdef double cap = max(self.max_usual_share, self.tallies[entity].prior)
        return -log(min(self.usual_share(entity), cap, 0.9))

    @property
    def recent_posts(self):
        return self.posts.fast * self.fast_unit

    def weakest(self, size_t keep):
        """The entities to forget so that `keep` remain. Those seen lately stay, as they may recur."""
        cdef vector[pair[double, int32_t]] strengths
        cdef size_t entity, count = self.names.size() - min(keep, self.names.size())
        cdef Tally* tally
        with nogil:
            for entity in range(self.tallies.size()):
                tally = &self.tallies[entity]
                if not self.names.keys[entity].empty() and self.mentions - tally.seen >= <int64_t> keep // 2:
                    strengths.push_back(pair[double, int32_t](tally.slow, entity))
            count = min(count, strengths.size())
            nth_element(strengths.begin(), strengths.begin() + count, strengths.end())
            sort(strengths.begin(), strengths.begin() + count)
        return [strengths[entity].second for entity in range(count)]

    cdef vector[char] mask_of(self, entities) except *:
        cdef vector[char] gone = vector[char](self.tallies.size())
        cdef size_t entity
        for entity in entities:
            if entity >= gone.size():
                raise IndexError(entity)
            gone[entity] = True
        return gone

    def forget(self, entities):
        self.pairs.forget(self.mask_of(entities))
        cdef int32_t entity
        for entity in entities:
            self.names.release(entity)
            self.tallies[entity] = Tally(0, 0, 0, 0)

    def columns(self, entities):
        """Their recent counts, and their usual shares of posts."""
        cdef int32_t entity
        recent = [self.tallies.at(entity).fast * self.fast_unit for entity in entities]
        return recent, [self.usual_share(entity) for entity in entities]

    def limit_pairs(self, size_t cap):
        if self.pairs.size > cap:
            self.pairs.shrink_to(cap * 2 // 3)

    def dump(self):
        header = self.landmark, self.now, self.posts.fast, self.posts.slow, self.mentions
        return {
            "header": orjson.dumps(header),
            "entities": (<char*> self.tallies.data())[:self.tallies.size() * sizeof(Tally)],
            "pairs": self.pairs.dump(),
        }

    def restore(self, sections):
        """Call once the names are restored."""
        cdef size_t entities = self.names.keys.size()
        cdef bytes header = sections["header"], tallies = sections["entities"], pairs = sections["pairs"]
        self.landmark, now, self.posts.fast, self.posts.slow, self.mentions = orjson.loads(header)
        if <size_t> len(tallies) != entities * sizeof(Tally):
            raise ValueError("the entities and their counts differ in number")
        self.tallies.resize(entities)
        if tallies:
            memcpy(self.tallies.data(), <char*> tallies, len(tallies))
        self.pairs.restore(pairs, entities)
        self.advance(now)


cdef inline void add_to(Tally* tally, double fast, double slow) noexcept nogil:
    tally.fast = max(0.0, tally.fast + fast)
    tally.slow = max(0.0, tally.slow + slow)
