# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""Gives isomorphic occurrences one number, by colour refinement and a search over the ties it leaves."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t
from libcpp.algorithm cimport sort
from libcpp.map cimport map as ordered_map
from libcpp.utility cimport pair
from libcpp.vector cimport vector

import numpy as np

cdef enum:
    CAPACITY = 10

MAX_NODES = CAPACITY


cdef struct Colouring:
    uint64_t of[CAPACITY]


cdef inline uint64_t scramble(uint64_t value) noexcept nogil:
    # The finaliser of SplitMix64.
    value += 0x9E3779B97F4A7C15ULL
    value = (value ^ value >> 30) * 0xBF58476D1CE4E5B9ULL
    value = (value ^ value >> 27) * 0x94D049BB133111EBULL
    return value ^ value >> 31


@cython.final
cdef class Catalogue:
    cdef:
        const int32_t[::1] sources, targets, labels
        # A form holds, for each node in canonical order, its label and the bit set of its targets.
        ordered_map[vector[int32_t], int32_t] numbers
        vector[vector[int32_t]] forms
        # The occurrence at hand.
        int size
        int32_t nodes[CAPACITY]
        int32_t outgoing[CAPACITY]
        int32_t incoming[CAPACITY]
        vector[int32_t] form, min_form
        int32_t min_order[CAPACITY]

    def __init__(self, database):
        self.sources, self.targets, self.labels = database.sources, database.targets, database.node_labels

    def __len__(self):
        return self.forms.size()

    def shape(self, size_t number):
        form = self.forms.at(number)
        places = range(len(form) // 2)
        return form[::2], [(u, v) for u in places for v in places if form[2 * u + 1] >> v & 1]

    def identify(self, const int64_t[::1] starts, const int32_t[::1] edges, const int64_t[::1] wanted):
        numbers_array = np.empty(wanted.shape[0], np.int64)
        nodes_array = np.full((wanted.shape[0], CAPACITY), -1, np.int32)
        cdef int64_t[::1] numbers = numbers_array
        cdef int32_t[:, ::1] nodes = nodes_array
        cdef Py_ssize_t row
        cdef int node
        cdef Colouring colours
        with nogil:
            for row in range(wanted.shape[0]):
                self.load(&edges[starts[wanted[row]]], starts[wanted[row] + 1] - starts[wanted[row]])
                for node in range(self.size):
                    colours.of[node] = 2 * self.labels[self.nodes[node]] + (self.outgoing[node] >> node & 1)
                self.min_form.clear()
                self.search(colours)
                if not self.numbers.count(self.min_form):
                    self.numbers[self.min_form] = self.forms.size()
                    self.forms.push_back(self.min_form)
                numbers[row] = self.numbers[self.min_form]
                for node in range(self.size):
                    nodes[row, node] = self.min_order[node]
        return numbers_array, nodes_array

    cdef void load(self, const int32_t* edges, int64_t count) noexcept nogil:
        cdef int64_t index
        cdef int source, target
        self.size = 0
        for index in range(count):
            source = self.place_of(self.sources[edges[index]])
            target = self.place_of(self.targets[edges[index]])
            self.outgoing[source] |= 1 << target
            self.incoming[target] |= 1 << source

    cdef int place_of(self, int32_t node) noexcept nogil:
        cdef int place
        for place in range(self.size):
            if self.nodes[place] == node:
                return place
        self.nodes[self.size] = node
        self.outgoing[self.size] = self.incoming[self.size] = 0
        self.size += 1
        return self.size - 1

    cdef int search(self, Colouring colours) except -1 nogil:
        """Singles out each node of the first tied colour in turn, and keeps the least form reached."""
        cdef vector[pair[uint64_t, int]] ranked
        cdef int node, rank, tied, earlier
        cdef Colouring split
        colours = self.refined(colours)
        ranked.resize(self.size)
        for node in range(self.size):
            ranked[node].first, ranked[node].second = colours.of[node], node
        sort(ranked.begin(), ranked.end())
        for tied in range(self.size - 1):
            if ranked[tied].first == ranked[tied + 1].first:
                break
        else:
            return self.offer(ranked.data())
        for rank in range(tied, self.size):
            if ranked[rank].first != ranked[tied].first:
                break
            node = ranked[rank].second
            # Twins lead to the same forms. Without this, a star of nine leaves would take 9! tries.
            for earlier in range(tied, rank):
                if self.are_twins(node, ranked[earlier].second):
                    break
            else:
                split = colours
                split.of[node] = scramble(colours.of[node])
                self.search(split)
        return 0

    cdef Colouring refined(self, Colouring colours) noexcept nogil:
        cdef Colouring following
        cdef int _round, node, other, link
        for _round in range(self.size // 2):
            for node in range(self.size):
                following.of[node] = scramble(colours.of[node])
                for other in range(self.size):
                    link = (self.outgoing[node] >> other & 1) + 2 * (self.incoming[node] >> other & 1)
                    if link:
                        following.of[node] += scramble(scramble(colours.of[other]) + link)
            colours = following
        return colours

    cdef bint are_twins(self, int one, int other) noexcept nogil:
        """Whether swapping two nodes of one colour leaves the occurrence as it is."""
        cdef int32_t rest = ~(1 << one | 1 << other)
        return (
            self.outgoing[one] & rest == self.outgoing[other] & rest
            and self.incoming[one] & rest == self.incoming[other] & rest
            and self.outgoing[one] >> other & 1 == self.outgoing[other] >> one & 1
        )

    cdef int offer(self, const pair[uint64_t, int]* ranked) except -1 nogil:
        cdef int rank, other
        cdef int32_t targets
        self.form.clear()
        for rank in range(self.size):
            targets = 0
            for other in range(self.size):
                targets |= (self.outgoing[ranked[rank].second] >> ranked[other].second & 1) << other
            self.form.push_back(self.labels[self.nodes[ranked[rank].second]])
            self.form.push_back(targets)
        if self.min_form.empty() or self.form < self.min_form:
            self.min_form = self.form
            for rank in range(self.size):
                self.min_order[rank] = self.nodes[ranked[rank].second]
        return 0
