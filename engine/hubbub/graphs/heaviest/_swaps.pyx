# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Local search for a heavy set: grow it greedily to k nodes, then swap one in for one out."""

cimport cython
from libc.stdint cimport int32_t, int64_t
from libcpp.queue cimport priority_queue
from libcpp.utility cimport pair
from libcpp.vector cimport vector

import numpy as np

cdef double ROUNDING = 1e-12
# Even a stopped search makes this many swaps, since they are cheap and the caller needs a decent set.
cdef int SWAPS_DESPITE_STOP = 8


@cython.final
cdef class Swapper:
    cdef const int64_t[::1] starts
    cdef const int32_t[::1] neighbours
    cdef const double[::1] weights
    cdef const unsigned char[::1] flag
    cdef vector[int] members
    cdef vector[int] touched
    cdef vector[char] is_member
    cdef vector[char] is_touched
    cdef vector[double] tie  # each node's weight to the members
    cdef vector[double] to_entrant  # all zero between uses
    cdef double weight

    def __init__(self, adjacency, stop):
        self.starts, self.neighbours, self.weights = adjacency
        self.flag = stop.flag
        node_count = len(adjacency.starts) - 1
        self.is_member.resize(node_count)
        self.is_touched.resize(node_count)
        self.tie.resize(node_count)
        self.to_entrant.resize(node_count)

    def improve(self, const int32_t[::1] start, size_t k):
        """The weight and members of a set that no swap improves; under k if it has no more neighbours."""
        cdef const volatile unsigned char* stop = &self.flag[0]
        cdef int i, swaps = 0
        with nogil:
            self.clear()
            for i in range(start.shape[0]):
                self.members.push_back(start[i])
                self.move(start[i], 1)
            self.grow(k)
            while (swaps < SWAPS_DESPITE_STOP or not stop[0]) and self.swap():
                swaps += 1
        return self.weight, np.array(self.members, np.int32)

    cdef void clear(self) noexcept nogil:
        cdef int node
        for node in self.touched:
            self.tie[node] = 0
            self.is_touched[node] = False
        for node in self.members:
            self.is_member[node] = False
        self.touched.clear()
        self.members.clear()
        self.weight = 0

    cdef int move(self, int node, int sign) except -1 nogil:
        """Accounts for a node that enters (1) or leaves (-1)."""
        cdef int64_t edge
        cdef int other
        self.is_member[node] = sign > 0
        self.weight += sign * self.tie[node]
        for edge in range(self.starts[node], self.starts[node + 1]):
            other = self.neighbours[edge]
            if self.weights[edge] > 0:
                self.tie[other] += sign * self.weights[edge]
                if not self.is_touched[other]:
                    self.is_touched[other] = True
                    self.touched.push_back(other)
        return 0

    cdef int grow(self, size_t k) except -1 nogil:
        cdef priority_queue[pair[double, int]] strongest
        cdef int node, other
        cdef int64_t edge
        for node in self.touched:
            strongest.push(pair[double, int](self.tie[node], node))
        while self.members.size() < k and not strongest.empty():
            node = strongest.top().second
            strongest.pop()
            if self.is_member[node]:
                continue
            self.members.push_back(node)
            self.move(node, 1)
            for edge in range(self.starts[node], self.starts[node + 1]):
                other = self.neighbours[edge]
                if self.weights[edge] > 0 and not self.is_member[other]:
                    strongest.push(pair[double, int](self.tie[other], other))
        return 0

    cdef bint swap(self) except -1 nogil:
        """Makes the best swap, if any gains."""
        cdef double gain, best_gain = ROUNDING * self.weight, weakest = self.weight
        cdef int node, place, best_place = -1, entrant = -1
        cdef int64_t edge
        for node in self.members:
            weakest = min(weakest, self.tie[node])
        for node in self.touched:
            if self.is_member[node] or self.tie[node] - weakest <= best_gain:
                continue
            for edge in range(self.starts[node], self.starts[node + 1]):
                self.to_entrant[self.neighbours[edge]] = self.weights[edge]
            for place in range(<int>self.members.size()):
                gain = self.tie[node] - self.to_entrant[self.members[place]] - self.tie[self.members[place]]
                if gain > best_gain:
                    best_gain, best_place, entrant = gain, place, node
            for edge in range(self.starts[node], self.starts[node + 1]):
                self.to_entrant[self.neighbours[edge]] = 0
        if entrant < 0:
            return False
        self.move(self.members[best_place], -1)
        self.move(entrant, 1)
        self.members[best_place] = entrant
        return True
