# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Depth-first branch and bound for the heaviest set of at most k nodes.

A branch has some chosen nodes, room for more, and the candidates still worth trying. It tries its
most loaded candidate in, then goes on without it.
"""

cimport cython
from libc.math cimport INFINITY, floor
from libc.stdint cimport int32_t
from libcpp.algorithm cimport sort
from libcpp.vector cimport vector

from hubbub.graphs.heaviest._candidates cimport (
    Candidate,
    Candidates,
    Edge,
    Edges,
    balance,
    compact,
    compute_loads,
    most_loaded,
    reach_by_shares,
    reach_by_weights,
    sum_largest,
)

import numpy as np

cdef double ROUNDING = 1e-12
# Tightening goes on while a pass closes this part of the gap, or drops this part of the candidates.
cdef double WORTHWHILE = 0.1
# A large branch is not tightened after each pivot while it barely shrinks and its pivots fail in few passes.
cdef double BARELY_SMALLER = 0.995
cdef double FEW_PASSES = 12


def branch_and_bound(graph, int k, incumbent, ceilings, limits, stop):
    """The best set found, as (weight, members), and a weight that no set of k nodes exceeds.

    The graph lists its heaviest edges first. No set of j <= k nodes weighs more than `ceilings[j]`.
    """
    cdef _Search search = _Search(k, incumbent, ceilings, limits, stop)
    cdef Candidates nodes = Candidates(<size_t>len(graph.nodes))
    cdef Edges edges = Edges(<size_t>len(graph.weights))
    cdef const int32_t[::1] sources = graph.sources, targets = graph.targets
    cdef const double[::1] weights = graph.weights
    cdef size_t i
    with nogil:
        for i in range(nodes.size()):
            nodes[i].node = i
        for i in range(edges.size()):
            edges[i] = Edge(sources[i], targets[i], weights[i], weights[i] / 2)
            search.whole_weights &= weights[i] == floor(weights[i])
        search.scratch.resize(nodes.size() + 2 * edges.size())
        search.explore(nodes, edges, 0, INFINITY)
    best = search.best_weight, np.array(search.best, np.int32)
    return best, max(search.best_weight, search.upper_bound)


@cython.final
cdef class _Search:
    cdef int k
    cdef vector[double] ceilings
    cdef double approximation
    cdef double steps, max_steps
    cdef double bytes_left
    cdef const unsigned char[::1] flag
    cdef bint whole_weights
    cdef vector[int] best
    cdef double best_weight
    cdef double upper_bound  # on every branch that was left with a chance of beating the best
    cdef vector[int] chosen
    cdef vector[double] scratch

    def __init__(self, k, incumbent, ceilings, limits, stop):
        self.k = k
        self.best_weight, self.best = incumbent
        self.ceilings = ceilings
        self.approximation, self.max_steps, self.bytes_left = limits
        self.flag = stop.flag
        self.whole_weights = True

    cdef int explore(self, Candidates& nodes, Edges& edges, double weight, double bound) except -1 nogil:
        """Searches the completions of the chosen nodes, which weigh `weight`."""
        cdef double size, steps_then = -INFINITY
        cdef size_t count_then = 0
        bound = self.tighten(nodes, edges, weight, bound)
        while not self.sets_aside(bound):
            size = nodes.size() * sizeof(Candidate) + edges.size() * sizeof(Edge)
            if self.must_end() or size > self.bytes_left:
                self.upper_bound = max(self.upper_bound, self.rounded(bound))
                break
            self.bytes_left -= size
            self.explore_with(most_loaded(nodes), nodes, edges, weight, bound)
            self.bytes_left += size
            if self.must_end() or (
                nodes.size() > BARELY_SMALLER * count_then
                and self.steps - steps_then < FEW_PASSES * edges.size()
            ):
                continue
            count_then = nodes.size()
            bound = self.tighten(nodes, edges, weight, bound)
            steps_then = self.steps
        return 0

    cdef int explore_with(
        self, int pivot, Candidates& nodes, Edges& edges, double weight, double bound
    ) except -1 nogil:
        """Searches the branch that has the pivot, and takes the pivot out of this one."""
        cdef Candidates nodes_below
        cdef Edges edges_below
        cdef Edge edge
        self.chosen.push_back(nodes[pivot].node)
        weight += nodes[pivot].tie
        nodes[pivot].place = -1
        nodes_below = nodes
        for edge in edges:
            if edge.u == pivot or edge.v == pivot:
                nodes_below[edge.u + edge.v - pivot].tie += edge.weight
        nodes_below.erase(nodes_below.begin() + pivot)
        compact(nodes, edges)
        if self.room() > 1:
            edges_below = edges
        self.explore(nodes_below, edges_below, weight, bound)
        self.chosen.pop_back()
        return 0

    cdef double tighten(self, Candidates& nodes, Edges& edges, double weight, double bound) except -1 nogil:
        """Drops candidates and shifts shares while that pays, and returns the branch's bound."""
        cdef int strangers, room = self.room()
        cdef double least, by_loads, gap, last_gap = INFINITY
        cdef size_t count
        while True:
            count = nodes.size()
            self.steps += count + edges.size()
            strangers = room - self.ties_needed(nodes, weight)
            if strangers < 0:
                return -INFINITY
            reach_by_weights(nodes, edges, room - 1, strangers)
            self.drop_hopeless(nodes, edges, self.ceilings[self.k - 1])
            if <int>nodes.size() <= room:
                return self.offer(nodes, edges, weight, -INFINITY)
            if nodes.size() < count // 2:
                continue  # the cheap test is still paying
            compute_loads(nodes, edges, room - 1, self.scratch.data())
            by_loads = weight + self.largest_loads(nodes, &least)
            bound = min(bound, by_loads)
            self.offer(nodes, edges, weight, least)
            if self.sets_aside(bound) or self.must_end():
                return bound
            reach_by_shares(nodes, edges, least)
            self.drop_hopeless(nodes, edges, by_loads - least)
            balance(nodes, edges, room - 1)
            gap = by_loads - self.approximation * self.best_weight
            if max(room, (1 - WORTHWHILE) * count) < nodes.size() and gap > (1 - WORTHWHILE) * last_gap:
                return bound
            last_gap = gap

    cdef void drop_hopeless(self, Candidates& nodes, Edges& edges, double others) noexcept nogil:
        """Drops the candidates that are isolated, or whose reach falls short even with `others` added."""
        cdef size_t i
        cdef bint dropped = False
        for i in range(nodes.size()):
            if (nodes[i].tie == 0 and nodes[i].degree == 0) or self.sets_aside(others + nodes[i].reach):
                nodes[i].place = -1
                dropped = True
        if dropped:
            compact(nodes, edges)

    cdef int ties_needed(self, Candidates& nodes, double weight) noexcept nogil:
        """How many neighbours of the chosen nodes a better set takes, at least; over the room if none can."""
        cdef double* ties = self.scratch.data()
        cdef double bound = weight + self.ceilings[self.room()]
        cdef int needed = 0, count = 0
        cdef size_t i
        for i in range(nodes.size()):
            ties[count] = nodes[i].tie
            count += nodes[i].tie > 0
        sort(ties, ties + count)
        while needed <= self.room() and self.sets_aside(bound):
            needed += 1
            bound += ties[count - needed] if needed <= count else 0
        return needed

    cdef double largest_loads(self, Candidates& nodes, double* least) noexcept nogil:
        """The sum of the largest loads that there is room for, and the least of those."""
        cdef size_t i
        cdef double total
        for i in range(nodes.size()):
            self.scratch[i] = nodes[i].load
        total = sum_largest(self.scratch.data(), nodes.size(), self.room() - 1, least)
        return total + least[0]

    cdef double offer(self, Candidates& nodes, Edges& edges, double weight, double least) except -1 nogil:
        """Completes the chosen nodes with those loaded `least` or more, and keeps the set if it is best."""
        cdef vector[int] members = self.chosen
        cdef vector[char] taken = vector[char](nodes.size(), 0)
        cdef int room_for_equals = self.room()
        cdef size_t i
        cdef Edge edge
        for i in range(nodes.size()):
            room_for_equals -= nodes[i].load > least
        for i in range(nodes.size()):
            if nodes[i].load > least or (nodes[i].load == least and room_for_equals > 0):
                room_for_equals -= nodes[i].load == least
                taken[i] = True
                members.push_back(nodes[i].node)
                weight += nodes[i].tie
        for edge in edges:
            if taken[edge.u] and taken[edge.v]:
                weight += edge.weight
        if weight > self.best_weight:
            self.best_weight, self.best = weight, members
        return weight

    cdef inline bint sets_aside(self, double bound) noexcept nogil:
        """Whether sets that weigh at most `bound` can be ignored; if so, `upper_bound` covers them."""
        bound = self.rounded(bound)
        if bound <= self.best_weight * (1 + ROUNDING):
            return True
        if bound <= self.best_weight * self.approximation:
            self.upper_bound = max(self.upper_bound, bound)
            return True
        return False

    cdef inline double rounded(self, double bound) noexcept nogil:
        return floor(bound * (1 + ROUNDING / 2)) if self.whole_weights else bound

    cdef inline int room(self) noexcept nogil:
        return self.k - self.chosen.size()

    cdef inline bint must_end(self) noexcept nogil:
        cdef const volatile unsigned char* stop = &self.flag[0]
        return self.steps > self.max_steps or stop[0]
