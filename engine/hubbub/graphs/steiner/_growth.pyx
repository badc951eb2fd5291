# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Grows trees by cheapest paths (Takahashi and Matsuyama's heuristic, with node weights)."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libcpp.queue cimport priority_queue
from libcpp.utility cimport pair
from libcpp.vector cimport vector

import numpy as np

# The queue pops its largest entry, so it holds (-key, node).
ctypedef pair[double, int32_t] Entry


cdef struct Label:
    double distance  # from the tree
    double edge_cost  # of the last edge on that path
    int32_t previous
    int32_t position  # in the forest, or -1
    int32_t explorer  # the root of the tree that explored this node, or -1
    bint goal


@cython.final
cdef class _Growth:
    cdef const int64_t[::1] starts
    cdef const int32_t[::1] neighbours
    cdef const double[::1] costs, weights
    cdef const uint8_t[::1] stop
    cdef double greed, noise
    cdef uint64_t salt
    cdef int64_t arcs_read
    cdef vector[Label] labels
    cdef vector[int32_t] touched, path, nodes, parents
    cdef priority_queue[Entry] queue

    cdef bint stopped(self) noexcept nogil:
        return (<volatile const uint8_t*>&self.stop[0])[0]

    cdef double key(self, int32_t node) noexcept nogil:
        cdef Label* label = &self.labels[node]
        return label.distance - self.greed * self.weights[node] if label.goal else label.distance

    cdef double jitter(self, int64_t arc) noexcept nogil:
        cdef uint64_t bits = (<uint64_t>arc + self.salt) * 0x9E3779B97F4A7C15ULL
        bits = (bits ^ bits >> 32) * 0xD6E8FEB86659FD93ULL
        return 1 + self.noise * <int64_t>(bits >> 40) / 16777216.0

    cdef void relax(self, int32_t node, int32_t root, double reach) noexcept nogil:
        cdef double step, distance = self.labels[node].distance
        cdef int64_t arc
        cdef int32_t other
        cdef Label* label
        self.labels[node].explorer = root
        self.arcs_read += self.starts[node + 1] - self.starts[node]
        for arc in range(self.starts[node], self.starts[node + 1]):
            other = self.neighbours[arc]
            label = &self.labels[other]
            if label.position >= 0 or (label.explorer >= 0 and label.explorer != root):
                continue
            step = self.costs[arc] if label.goal else max(self.costs[arc] - self.weights[other], 0.0)
            step = distance + step * self.jitter(arc)
            if step < label.distance and step <= reach:
                if label.distance == INFINITY:
                    self.touched.push_back(other)
                label.distance = step
                label.previous = node
                label.edge_cost = self.costs[arc]
                self.queue.push(Entry(-self.key(other), other))

    cdef void add(self, int32_t node, int32_t parent) noexcept nogil:
        self.labels[node].position = self.nodes.size()
        self.labels[node].distance = 0
        self.nodes.push_back(node)
        self.parents.push_back(parent)

    cdef int64_t add_path_to(self, int32_t node, int32_t root, double reach) noexcept nogil:
        """Returns the number of goals on the path."""
        cdef int64_t goals = 0
        while self.labels[node].position < 0:
            self.path.push_back(node)
            node = self.labels[node].previous
        while not self.path.empty():
            node = self.path.back()
            self.path.pop_back()
            self.add(node, self.labels[self.labels[node].previous].position)
            self.relax(node, root, reach)
            goals += self.labels[node].goal
        return goals

    cdef int64_t connect(self, int32_t root, int64_t goals, size_t horizon, double reach) noexcept nogil:
        """Joins the nearest goal to the root's tree, again and again. Returns the goals left."""
        cdef size_t index, first = self.labels[root].position
        cdef Entry entry
        cdef int32_t node
        for index in range(first, self.nodes.size()):
            self.relax(self.nodes[index], root, reach)
        while goals and not self.queue.empty() and self.nodes.size() - first < horizon and not self.stopped():
            entry = self.queue.top()
            self.queue.pop()
            node = entry.second
            if self.labels[node].position >= 0 or -entry.first > self.key(node):
                continue
            if self.labels[node].goal:
                goals -= self.add_path_to(node, root, reach)
            else:
                self.relax(node, root, reach)
        self.queue = priority_queue[Entry]()
        for node in self.touched:
            if self.labels[node].position < 0:
                self.labels[node].distance = INFINITY
        self.touched.clear()
        return goals

    cdef void rejoin(self, const int32_t[::1] kept) noexcept nogil:
        cdef Py_ssize_t index
        for index in range(kept.shape[0]):
            self.labels[kept[index]].goal = True
        self.add(kept[0], -1)
        self.connect(kept[0], kept.shape[0] - 1, self.labels.size(), INFINITY)

    cdef void spread(self, const int32_t[::1] roots, size_t horizon) noexcept nogil:
        cdef Py_ssize_t index
        cdef int64_t goals = 0
        cdef int32_t root
        cdef double total_prize = 0
        for index in range(self.weights.shape[0]):
            self.labels[index].goal = self.weights[index] > 0 and self.labels[index].position < 0
            goals += self.labels[index].goal
            total_prize += max(self.weights[index], 0.0)
        if not self.nodes.empty():
            goals = self.connect(self.nodes[0], goals, horizon, total_prize)
        for index in range(roots.shape[0]):
            root = roots[index]
            if self.labels[root].explorer < 0:
                self.add(root, -1)
                goals = self.connect(root, goals - self.labels[root].goal, horizon, total_prize)
                if self.stopped():
                    break


def grow(adjacency, weights, kept, roots, size_t horizon, double greed, double noise, uint64_t salt, stop):
    cdef _Growth growth = _Growth()
    cdef const int32_t[::1] kept_view = kept, roots_view = roots
    growth.starts, growth.neighbours, growth.costs = adjacency
    growth.weights, growth.stop = weights, stop
    growth.greed, growth.noise, growth.salt = greed, noise, salt
    with nogil:
        growth.labels.assign(growth.weights.shape[0], Label(INFINITY, 0, -1, -1, -1, False))
        if kept_view.shape[0]:
            growth.rejoin(kept_view)
        growth.spread(roots_view, horizon)

    cdef size_t index, count = growth.nodes.size()
    nodes, parents, costs = np.empty(count, np.int32), np.empty(count, np.int32), np.empty(count)
    cdef int32_t[::1] nodes_view = nodes, parents_view = parents
    cdef double[::1] costs_view = costs
    for index in range(count):
        nodes_view[index] = growth.nodes[index]
        parents_view[index] = growth.parents[index]
        costs_view[index] = growth.labels[growth.nodes[index]].edge_cost if parents_view[index] >= 0 else 0
    return nodes, parents, costs, growth.arcs_read
