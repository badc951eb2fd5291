# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""Chooses occurrences that share no copy of an edge: Algorithm 4, which never builds the occurrence graph."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint8_t
from libcpp.vector cimport vector

import numpy as np

# Degrees are products over as many as 100 edges. Counting heavier edges as this keeps them finite.
cdef double HEAVIEST = 1000


cdef struct Candidate:
    const int32_t* edges
    int size
    # How many nodes of the occurrence graph it stands for: the product of its edges' multiplicities.
    double variants
    # Of those, how many miss one given variant of the candidate being rated; negative between ratings.
    double spared
    double degree
    double priority
    bint stale


@cython.final
cdef class _Greedy:
    cdef:
        int64_t[::1] left
        bint weighted
        vector[Candidate] candidates
        # For each edge, the candidates on it that can still be chosen.
        vector[vector[int32_t]] users
        vector[int32_t] overlapping
        vector[int64_t] chosen, copies

    cdef int solve(
        self, const int64_t[::1] starts, const int32_t[::1] edges, int64_t first, int64_t end,
        const volatile uint8_t* stopped,
    ) except -1 nogil:
        cdef int32_t index, best
        cdef int position
        cdef Candidate* candidate
        self.candidates.resize(end - first)
        for index in range(end - first):
            candidate = &self.candidates[index]
            candidate.edges = &edges[starts[first + index]]
            candidate.size = starts[first + index + 1] - starts[first + index]
            candidate.spared = -1
            candidate.stale = True
            self.count_variants(candidate)
            for position in range(candidate.size):
                self.users[candidate.edges[position]].push_back(index)
        while True:
            best = -1
            for index in range(end - first):
                candidate = &self.candidates[index]
                if stopped[0]:
                    return 0
                if candidate.variants == 0:
                    continue
                if candidate.stale:
                    self.rate(candidate)
                if best < 0 or self.beats(candidate, &self.candidates[best]):
                    best = index
            if best < 0:
                return 0
            self.chosen.push_back(first + best)
            self.take(&self.candidates[best])

    cdef void count_variants(self, Candidate* candidate) noexcept nogil:
        cdef int position
        candidate.variants = 1
        for position in range(candidate.size):
            candidate.variants *= min(<double>self.left[candidate.edges[position]], HEAVIEST)

    cdef int find_overlapping(self, const Candidate* candidate) except -1 nogil:
        """Fills `overlapping`, which includes the candidate itself, and sets their `spared`."""
        cdef int position
        cdef int32_t index
        cdef double multiplicity
        cdef Candidate* other
        self.overlapping.clear()
        for position in range(candidate.size):
            multiplicity = min(<double>self.left[candidate.edges[position]], HEAVIEST)
            for index in self.users[candidate.edges[position]]:
                other = &self.candidates[index]
                if other.spared < 0:
                    other.spared = other.variants
                    self.overlapping.push_back(index)
                other.spared = other.spared / multiplicity * (multiplicity - 1) if multiplicity > 1 else 0
        return 0

    cdef int rate(self, Candidate* candidate) except -1 nogil:
        """Sets the degree (equation 15) and the priority (equation 16)."""
        cdef int32_t index
        cdef int heaviest = 0
        cdef double conflicts
        cdef Candidate* other
        self.find_overlapping(candidate)
        candidate.degree = 0
        for index in self.overlapping:
            other = &self.candidates[index]
            conflicts = other.variants - other.spared - (other == candidate)
            other.spared = -1
            candidate.degree += conflicts
            if conflicts > 0:
                heaviest = max(heaviest, other.size)
        candidate.priority = INFINITY
        if heaviest:
            candidate.priority = candidate.size / (min(<double>candidate.size, candidate.degree) * heaviest)
        candidate.stale = False
        return 0

    cdef bint beats(self, const Candidate* one, const Candidate* other) noexcept nogil:
        if self.weighted and one.priority != other.priority:
            return one.priority > other.priority
        if self.weighted and one.size != other.size:
            return one.size > other.size
        if one.degree != other.degree:
            return one.degree < other.degree
        return one.size > other.size

    cdef int take(self, const Candidate* taken) except -1 nogil:
        """Takes every copy that fits, since further copies on the same nodes cost almost no bits."""
        cdef int position
        cdef int32_t index
        cdef int64_t copies = self.left[taken.edges[0]]
        cdef Candidate* other
        self.find_overlapping(taken)
        for position in range(taken.size):
            copies = min(copies, self.left[taken.edges[position]])
        for position in range(taken.size):
            self.left[taken.edges[position]] -= copies
        self.copies.push_back(copies)
        for index in self.overlapping:
            self.candidates[index].spared = -1
            self.count_variants(&self.candidates[index])
        # A degree also changes when a neighbour loses variants, so this reaches two steps out.
        for index in self.overlapping:
            other = &self.candidates[index]
            for position in range(other.size):
                self.refresh_users(other.edges[position])
        return 0

    cdef int refresh_users(self, int32_t edge) except -1 nogil:
        cdef size_t kept = 0
        cdef int32_t index
        for index in self.users[edge]:
            if self.candidates[index].variants > 0:
                self.candidates[index].stale = True
                self.users[edge][kept] = index
                kept += 1
        self.users[edge].resize(kept)
        return 0


def choose(
    const int64_t[::1] graph_starts, const int64_t[::1] starts, const int32_t[::1] edges,
    multiplicities, bint weighted, const uint8_t[::1] stop_flag,
):
    cdef Py_ssize_t graph
    cdef _Greedy greedy = _Greedy()
    greedy.left = np.array(multiplicities, np.int64)
    greedy.weighted = weighted
    greedy.users.resize(len(multiplicities))
    with nogil:
        for graph in range(graph_starts.shape[0] - 1):
            greedy.solve(starts, edges, graph_starts[graph], graph_starts[graph + 1], &stop_flag[0])
    return np.array(greedy.chosen, np.int64), np.array(greedy.copies, np.int64)
