# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Ranks a graph's nodes: by taking it apart, weakest node first, or by their heaviest edges.

With no earlier sets, peeling is the weighted core decomposition (Letsios et al., Algorithm 3).
With them it is the loop of Peel (Galbrun et al., Algorithm 2).
"""

cimport cython
from libc.stdint cimport int32_t, int64_t
from libcpp.queue cimport priority_queue
from libcpp.utility cimport pair
from libcpp.vector cimport vector

import numpy as np

ctypedef pair[double, int] Entry  # minus the degree, since the heap's top is its largest; and the node


def peel(adjacency, stop, earlier=(), double aversion=0, head_start=None):
    """The nodes in order of removal and each node's degree as it left, or None if stopped.

    A node's degree counts `head_start[node]` more, and `aversion * (share of W still there)` less
    for each set W of `earlier` that holds it.
    """
    if stop.is_set():
        return None
    node_count = len(adjacency.starts) - 1
    order = np.empty(node_count, np.int32)
    start = np.zeros(node_count) if head_start is None else head_start
    degrees = start.copy()
    cdef _Peeler peeler = _Peeler(adjacency, degrees)
    for members in earlier:
        peeler.avoid(members, aversion)
    cdef int32_t[::1] order_view = order
    cdef const unsigned char[::1] flag = stop.flag
    with nogil:
        peeler.run(order_view, &flag[0])
    return None if stop.is_set() else (order, degrees - start)


def strengths(graph, int64_t edge_count):
    """The weight of each node's `edge_count` heaviest edges. The graph lists its heaviest edges first."""
    result = np.zeros(len(graph.nodes))
    cdef double[::1] strength = result
    cdef const int32_t[::1] sources = graph.sources, targets = graph.targets
    cdef const double[::1] weights = graph.weights
    cdef vector[int] seen = vector[int](len(graph.nodes), 0)
    cdef Py_ssize_t edge
    cdef int end, node
    with nogil:
        for edge in range(weights.shape[0]):
            for end in range(2):
                node = targets[edge] if end else sources[edge]
                if seen[node] < edge_count:
                    seen[node] += 1
                    strength[node] += weights[edge]
    return result


@cython.final
cdef class _Peeler:
    """Nodes that lie in the same earlier sets share a penalty, so each such group has its own heap."""

    cdef const int64_t[::1] starts
    cdef const int32_t[::1] neighbours
    cdef const double[::1] weights
    cdef double[::1] degree
    cdef vector[char] gone
    cdef vector[int] group_of
    cdef vector[int] group_size
    cdef vector[vector[int]] sets_of_group
    cdef vector[vector[int]] groups_of_set
    cdef vector[double] penalty  # by group
    cdef vector[double] relief  # by set: what its penalty falls by when one of its nodes leaves
    cdef vector[priority_queue[Entry]] heaps

    def __init__(self, adjacency, degrees):
        self.starts, self.neighbours, self.weights = adjacency
        self.degree = degrees
        self.gone.resize(len(degrees))
        self.group_of.resize(len(degrees))
        self.group_size.push_back(len(degrees))
        self.sets_of_group.resize(1)
        self.penalty.resize(1)

    cdef int avoid(self, const int32_t[::1] members, double aversion) except -1:
        """Splits each group into its nodes inside `members` and the rest."""
        cdef vector[int] inside = vector[int](self.penalty.size(), 0)
        cdef vector[int] successor = vector[int](self.penalty.size(), 0)
        cdef vector[int] sets
        cdef int i, group
        for i in range(members.shape[0]):
            inside[self.group_of[members[i]]] += 1
        for group in range(<int>inside.size()):
            if inside[group] == 0:
                continue
            successor[group] = group
            if inside[group] < self.group_size[group]:
                successor[group] = self.penalty.size()
                self.group_size[group] -= inside[group]
                self.group_size.push_back(inside[group])
                sets = self.sets_of_group[group]
                self.sets_of_group.push_back(sets)
                self.penalty.push_back(aversion * sets.size())
            self.sets_of_group[successor[group]].push_back(self.relief.size())
            self.penalty[successor[group]] += aversion
        for i in range(members.shape[0]):
            self.group_of[members[i]] = successor[self.group_of[members[i]]]
        self.relief.push_back(aversion / members.shape[0])
        return 0

    cdef int run(self, int32_t[::1] order, const volatile unsigned char* stop) except -1 nogil:
        cdef int node, group, earlier_set, step
        cdef int64_t edge
        self.heaps.resize(self.penalty.size())
        self.groups_of_set.resize(self.relief.size())
        for group in range(<int>self.penalty.size()):
            for earlier_set in self.sets_of_group[group]:
                self.groups_of_set[earlier_set].push_back(group)
        for node in range(order.shape[0]):
            for edge in range(self.starts[node], self.starts[node + 1]):
                self.degree[node] += self.weights[edge]
            self.heaps[self.group_of[node]].push(Entry(-self.degree[node], node))
        for step in range(order.shape[0]):
            if stop[0]:
                break
            order[step] = self.weakest()
            self.remove(order[step])
        return 0

    cdef int weakest(self) noexcept nogil:
        cdef int group, node = -1
        cdef double adjusted, least = 0
        for group in range(<int>self.heaps.size()):
            if self.group_size[group] == 0:
                continue
            # Degrees only fall, so a node's outdated entries surface only after it has left.
            while self.gone[self.heaps[group].top().second]:
                self.heaps[group].pop()
            adjusted = -self.heaps[group].top().first - self.penalty[group]
            if node < 0 or adjusted < least:
                least, node = adjusted, self.heaps[group].top().second
        return node

    cdef int remove(self, int node) except -1 nogil:
        cdef int other, group, earlier_set
        cdef int64_t edge
        self.gone[node] = True
        self.group_size[self.group_of[node]] -= 1
        for edge in range(self.starts[node], self.starts[node + 1]):
            other = self.neighbours[edge]
            if not self.gone[other] and self.weights[edge] > 0:
                self.degree[other] -= self.weights[edge]
                self.heaps[self.group_of[other]].push(Entry(-self.degree[other], other))
        for earlier_set in self.sets_of_group[self.group_of[node]]:
            for group in self.groups_of_set[earlier_set]:
                self.penalty[group] -= self.relief[earlier_set]
        return 0
