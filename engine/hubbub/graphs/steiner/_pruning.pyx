# cython: language_level=3, boundscheck=False, wraparound=False, initializedcheck=False
"""The heaviest subtree of a forest, exactly: strong pruning, or a tree knapsack under a size limit."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uint16_t
from libcpp.vector cimport vector

import numpy as np


@cython.final
cdef class _Pruning:
    cdef const double[::1] weights, costs
    cdef const int32_t[::1] parents
    cdef size_t limit
    # Of the best subtree that has this node at its top, with no limit on size.
    cdef vector[double] worth
    cdef vector[size_t] size
    cdef double best_worth
    cdef vector[int32_t] best

    cdef bint pays(self, int32_t node) noexcept nogil:
        return self.worth[node] > self.costs[node]

    cdef void prune_tree(self, int32_t root, int32_t end) noexcept nogil:
        cdef int32_t node, top = end - 1
        for node in range(end - 1, root - 1, -1):
            self.worth[node] += self.weights[node]
            if self.worth[node] > self.worth[top]:
                top = node
            if node > root and self.pays(node):
                self.worth[self.parents[node]] += self.worth[node] - self.costs[node]
                self.size[self.parents[node]] += self.size[node]
        if self.worth[top] <= self.best_worth:
            return
        if self.size[top] <= self.limit:
            self.take_all_that_pays(top, end)
        else:
            self.knapsack(root, end)

    cdef void take_all_that_pays(self, int32_t top, int32_t end) noexcept nogil:
        cdef vector[char] taken = vector[char](end - top)
        cdef int32_t node, parent
        self.best_worth = self.worth[top]
        self.best.assign(1, top)
        taken[0] = True
        for node in range(top + 1, end):
            parent = self.parents[node]
            if parent >= top and taken[parent - top] and self.pays(node):
                taken[node - top] = True
                self.best.push_back(node)

    cdef void knapsack(self, int32_t root, int32_t end) noexcept nogil:
        # tables[v][i] is the worth of the best subtree of i + 1 nodes that has v at its top.
        # shares[v][i] is how many nodes of its parent's entry i lie under v.
        cdef vector[vector[double]] tables = vector[vector[double]](end - root)
        cdef vector[vector[uint16_t]] shares = vector[vector[uint16_t]](end - root)
        cdef int32_t node, parent, top = -1
        cdef size_t extra, top_size = 0
        for node in range(root, end):
            tables[node - root].push_back(self.weights[node])
        for node in range(end - 1, root - 1, -1):
            for extra in range(tables[node - root].size()):
                if tables[node - root][extra] > self.best_worth:
                    self.best_worth, top, top_size = tables[node - root][extra], node, extra + 1
            if node > root and self.pays(node):
                parent = self.parents[node]
                self.merge(tables[parent - root], tables[node - root], self.costs[node], shares[node - root])
            tables.pop_back()
        if top >= 0:
            self.take_shares(top, top_size, root, shares)

    cdef void merge(
        self, vector[double]& parent, vector[double]& child, double cost, vector[uint16_t]& share
    ) noexcept nogil:
        cdef size_t own, extra, length = parent.size()
        cdef double joined
        parent.resize(min(length + child.size(), self.limit), -INFINITY)
        share.resize(parent.size())
        # Downwards, so that no entry is built on one that already holds the child.
        for own in reversed(range(length)):
            for extra in range(min(child.size(), parent.size() - own - 1)):
                joined = parent[own] + child[extra] - cost
                if joined > parent[own + extra + 1]:
                    parent[own + extra + 1] = joined
                    share[own + extra + 1] = extra + 1

    cdef void take_shares(
        self, int32_t top, size_t size, int32_t root, vector[vector[uint16_t]]& shares
    ) noexcept nogil:
        cdef vector[size_t] room = vector[size_t](shares.size())
        cdef int32_t node, parent
        room[top - root] = size
        self.best.assign(1, top)
        for node in range(top + 1 - root, <int32_t>shares.size()):
            parent = self.parents[node + root] - root
            if room[parent] and not shares[node].empty():
                room[node] = shares[node][room[parent] - 1]
                room[parent] -= room[node]
                if room[node]:
                    self.best.push_back(node + root)


def prune(weights, const int32_t[::1] parents, costs, size_t limit):
    cdef _Pruning pruning = _Pruning()
    cdef int32_t node, end = parents.shape[0]
    cdef size_t index
    pruning.weights, pruning.parents, pruning.costs = weights, parents, costs
    pruning.limit, pruning.best_worth = limit, -INFINITY
    with nogil:
        pruning.worth.assign(end, 0)
        pruning.size.assign(end, 1)
        for node in reversed(range(parents.shape[0])):
            if parents[node] < 0:
                pruning.prune_tree(node, end)
                end = node

    positions = np.empty(pruning.best.size(), np.int32)
    cdef int32_t[::1] positions_view = positions
    for index in range(pruning.best.size()):
        positions_view[index] = pruning.best[index]
    return positions
