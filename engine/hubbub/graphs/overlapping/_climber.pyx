# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Shapes one set U against the sets W already held, a node at a time.

U's *gain* is `density(U) - price * sum(|U & W|^2 / (|U| |W|))`. With `price = lambda` that is its
part of the reward, and with `2 * lambda` twice the paper's chi, each but for a constant.
Every method offers the sets it comes by; `take_best` gives the best new one within the limits.
"""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t, int64_t, uint64_t
from libcpp.unordered_set cimport unordered_set
from libcpp.vector cimport vector

import numpy as np

cdef double ROUNDING = 1e-10


@cython.final
cdef class Climber:
    cdef public double price
    cdef const int64_t[::1] starts
    cdef const int32_t[::1] neighbours
    cdef const double[::1] weights
    cdef const unsigned char[::1] flag
    cdef int max_size
    cdef bint connected

    # The sets held, each in a slot. A set's fingerprint is the XOR of its nodes' fingerprints.
    cdef vector[vector[int]] slots_of_node
    cdef vector[int] slot_size
    cdef unordered_set[uint64_t] held

    # The set U.
    cdef vector[int] members
    cdef vector[int] place  # of each node in `members`, or -1
    cdef vector[int] touched  # every node that has been in U or beside it
    cdef vector[char] is_touched
    cdef vector[double] tie  # each node's weight to U
    cdef vector[int] links  # and its number of edges to U
    cdef vector[int] shared  # by slot: |U & W|
    cdef double weight
    cdef double overlap  # sum(|U & W|^2 / |W|)
    cdef uint64_t fingerprint

    cdef vector[int] best
    cdef double best_gain

    def __init__(self, adjacency, int slots, int max_size, bint connected, stop):
        self.starts, self.neighbours, self.weights = adjacency
        self.max_size, self.connected, self.flag = max_size, connected, stop.flag
        node_count = len(adjacency.starts) - 1
        self.slots_of_node.resize(node_count)
        self.place.assign(<size_t>node_count, -1)
        self.is_touched.resize(node_count)
        self.tie.resize(node_count)
        self.links.resize(node_count)
        self.slot_size.resize(slots)
        self.shared.resize(slots)
        self.best_gain = -INFINITY

    def hold(self, int slot, const int32_t[::1] nodes):
        cdef int i
        self.load(nodes)
        self.held.insert(self.fingerprint)
        self.slot_size[slot] = nodes.shape[0]
        for i in range(nodes.shape[0]):
            self.slots_of_node[nodes[i]].push_back(slot)

    def release(self, int slot, const int32_t[::1] nodes):
        cdef vector[int]* slots
        cdef int i, j
        self.load(nodes)
        self.held.erase(self.fingerprint)
        self.clear()
        for i in range(nodes.shape[0]):
            slots = &self.slots_of_node[nodes[i]]
            for j in range(<int>slots.size()):
                if slots[0][j] == slot:
                    slots[0][j] = slots.back()
            slots.pop_back()

    def take_best(self):
        """The gain and nodes of the best set offered since the last call, or None."""
        best = (self.best_gain, np.array(self.best, np.int32)) if self.best.size() else None
        self.best.clear()
        self.best_gain = -INFINITY
        return best

    def offer(self, const int32_t[::1] nodes):
        with nogil:
            self.load(nodes)
            self.offer_members()

    def offer_prefixes(self, const int32_t[::1] order):
        """Offers the best start of `order`, and returns the lengths at which it is a set already held."""
        cdef vector[int] repeats
        cdef double best_gain = -INFINITY
        cdef int i, length = 0
        with nogil:
            self.clear()
            for i in range(min(order.shape[0], self.max_size)):
                self.toggle(order[i])
                if self.held.count(self.fingerprint):
                    repeats.push_back(i + 1)
                elif self.gain() > best_gain:
                    best_gain, length = self.gain(), i + 1
            self.shrink(length)
            self.offer_members()
        return repeats

    def modify(self, const int32_t[::1] nodes):
        """Offers the best new set with one node more or fewer. Returns whether one more was possible."""
        cdef int entrant, leaver, node
        with nogil:
            self.load(nodes)
            if not self.connected:
                for node in range(<int>self.place.size()):
                    self.touch(node)
            entrant = self.best_move(True, True) if self.size() < self.max_size else -1
            leaver = self.best_move(False, True)
            self.offer_toggled(entrant)
            self.offer_toggled(leaver)
        return entrant >= 0

    def climb(self, const int32_t[::1] nodes):
        """Adds, drops and swaps nodes while that gains, and offers the result."""
        with nogil:
            self.load(nodes)
            self.ascend()

    def grow(self, int seed, int size):
        """Grows a set greedily to `size`, climbs from its best stage, and returns where that ends."""
        cdef double best_gain = -INFINITY
        cdef int length = 1, entrant = seed
        with nogil:
            self.clear()
            while entrant >= 0 and self.size() < min(size, self.max_size):
                self.toggle(entrant)
                if self.gain() > best_gain and self.is_new(self.fingerprint, self.size()):
                    best_gain, length = self.gain(), self.size()
                entrant = self.best_move(True, False)
            self.shrink(length)
            self.ascend()
        return np.array(self.members, np.int32)

    cdef int ascend(self) except -1 nogil:
        cdef const volatile unsigned char* stop = &self.flag[0]
        self.offer_members()
        while not stop[0] and (self.sweep() or self.swap()):
            pass
        return self.offer_members()

    cdef bint sweep(self) except -1 nogil:
        """Adds or drops each node for which that gains."""
        cdef bint moved = False
        cdef double bar = self.bar()
        cdef int i, node
        for i in range(<int>self.touched.size()):
            node = self.touched[i]
            if self.place[node] < 0 and (self.size() == self.max_size or not self.may_enter(node)):
                continue
            if self.stays_new(node) and self.gain_after(node) > bar:
                self.toggle(node)
                moved, bar = True, self.bar()
        return moved

    cdef bint swap(self) except -1 nogil:
        """Lets the best node in and the worst out, if that gains."""
        cdef double bar = self.bar()
        cdef int leaver, entrant = self.best_move(True, False)
        if entrant < 0:
            return False
        self.toggle(entrant)
        leaver = self.best_move(False, True)
        if leaver < 0 or self.gain_after(leaver) <= bar:
            leaver = entrant
        self.toggle(leaver)
        return leaver != entrant

    cdef int best_move(self, bint entering, bint to_new_set) noexcept nogil:
        """The node to add or to drop for the highest gain, or -1."""
        cdef vector[int]* nodes = &self.touched if entering else &self.members
        cdef double gain, best_gain = -INFINITY
        cdef int node, best = -1
        if not entering and self.size() < 2:
            return -1
        for node in nodes[0]:
            if entering and (self.place[node] >= 0 or not self.may_enter(node)):
                continue
            gain = self.gain_after(node)
            if gain > best_gain and (not to_new_set or self.stays_new(node)):
                best_gain, best = gain, node
        return best

    cdef int offer_toggled(self, int node) except -1 nogil:
        if node >= 0:
            self.toggle(node)
            self.offer_members()
            self.toggle(node)
        return 0

    cdef int offer_members(self) except -1 nogil:
        """Offers U or, if results must be connected, each of its components."""
        cdef vector[vector[int]] components
        cdef vector[int] whole
        cdef size_t i
        if self.connected:
            self.split(components)
        if components.size() < 2:
            return self.keep_if_best()
        whole = self.members
        for i in range(components.size()):
            self.become(components[i])
            self.keep_if_best()
        return self.become(whole)

    cdef int keep_if_best(self) except -1 nogil:
        if self.is_new(self.fingerprint, self.size()) and self.gain() > self.best_gain:
            self.best_gain, self.best = self.gain(), self.members
        return 0

    cdef int split(self, vector[vector[int]]& components) except -1 nogil:
        cdef vector[char] seen = vector[char](self.members.size(), 0)
        cdef vector[int] component
        cdef size_t visited
        cdef int first, node, other
        cdef int64_t edge
        for first in range(self.size()):
            if seen[first]:
                continue
            seen[first], visited = True, 0
            component.assign(<size_t>1, self.members[first])
            while visited < component.size():
                node = component[visited]
                visited += 1
                for edge in range(self.starts[node], self.starts[node + 1]):
                    other = self.neighbours[edge]
                    if self.place[other] >= 0 and not seen[self.place[other]]:
                        seen[self.place[other]] = True
                        component.push_back(other)
            components.push_back(component)
        return 0

    cdef inline int size(self) noexcept nogil:
        return self.members.size()

    cdef inline double gain(self) noexcept nogil:
        return (self.weight - self.price * self.overlap) / self.size()

    cdef inline double bar(self) noexcept nogil:
        """The gain that a move must pass, to be more than rounding."""
        return self.gain() + ROUNDING * (fabs(self.weight) / self.size() + self.price)

    cdef inline double gain_after(self, int node) noexcept nogil:
        cdef int sign = 1 if self.place[node] < 0 else -1
        cdef double overlap = self.overlap + self.overlap_change(node, sign)
        return (self.weight + sign * self.tie[node] - self.price * overlap) / (self.size() + sign)

    cdef inline double overlap_change(self, int node, int sign) noexcept nogil:
        cdef double change = 0
        cdef int slot
        for slot in self.slots_of_node[node]:
            change += (2.0 * sign * self.shared[slot] + 1) / self.slot_size[slot]
        return change

    cdef inline bint may_enter(self, int node) noexcept nogil:
        return self.links[node] > 0 or not self.connected

    cdef inline bint is_new(self, uint64_t fingerprint, int size) noexcept nogil:
        """Whether a set could join those held. A connected one needs an edge."""
        return size >= (2 if self.connected else 1) and not self.held.count(fingerprint)

    cdef inline bint stays_new(self, int node) noexcept nogil:
        cdef int size = self.size() + (1 if self.place[node] < 0 else -1)
        return self.is_new(self.fingerprint ^ fingerprint_of(node), size)

    cdef int toggle(self, int node) except -1 nogil:
        cdef int slot, other, sign = 1 if self.place[node] < 0 else -1
        cdef int64_t edge
        self.weight += sign * self.tie[node]
        self.overlap += self.overlap_change(node, sign)
        self.fingerprint ^= fingerprint_of(node)
        for slot in self.slots_of_node[node]:
            self.shared[slot] += sign
        if sign > 0:
            self.touch(node)
            self.place[node] = self.size()
            self.members.push_back(node)
        else:
            other = self.members.back()
            self.members[self.place[node]] = other
            self.place[other] = self.place[node]
            self.place[node] = -1
            self.members.pop_back()
        for edge in range(self.starts[node], self.starts[node + 1]):
            other = self.neighbours[edge]
            self.touch(other)
            self.links[other] += sign
            self.tie[other] = self.tie[other] + sign * self.weights[edge] if self.links[other] else 0
        return 0

    cdef inline int touch(self, int node) except -1 nogil:
        if not self.is_touched[node]:
            self.is_touched[node] = True
            self.touched.push_back(node)
        return 0

    cdef int shrink(self, int length) except -1 nogil:
        """Goes back to the first `length` nodes, summing afresh so that no rounding is left behind."""
        cdef vector[int] first = self.members
        first.resize(length)
        return self.become(first)

    cdef int load(self, const int32_t[::1] nodes) except -1 nogil:
        cdef int i
        self.clear()
        for i in range(nodes.shape[0]):
            self.toggle(nodes[i])
        return 0

    cdef int become(self, vector[int]& nodes) except -1 nogil:
        cdef int node
        self.clear()
        for node in nodes:
            self.toggle(node)
        return 0

    cdef void clear(self) noexcept nogil:
        cdef int node, slot
        for node in self.touched:
            self.place[node], self.tie[node], self.links[node], self.is_touched[node] = -1, 0, 0, False
        for node in self.members:
            for slot in self.slots_of_node[node]:
                self.shared[slot] = 0
        self.touched.clear()
        self.members.clear()
        self.weight = self.overlap = 0
        self.fingerprint = 0


cdef inline uint64_t fingerprint_of(int node) noexcept nogil:
    """SplitMix64's mixing function."""
    cdef uint64_t bits = (node + 1) * 0x9E3779B97F4A7C15ULL
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9ULL
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBULL
    return bits ^ (bits >> 31)
