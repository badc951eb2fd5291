# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""Lists the connected induced subgraphs of each graph, smallest first, until its budget is spent."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libcpp.algorithm cimport lower_bound, sort, unique
from libcpp.set cimport set as ordered_set
from libcpp.vector cimport vector

import numpy as np


@cython.final
cdef class Enumerator:
    cdef:
        const int32_t[::1] node_starts, edge_starts, sources, targets, out_starts
        vector[vector[int32_t]] neighbours
        size_t max_nodes, budget
        uint64_t seed, random_state
        # The state of Wernicke's ESU, which reaches each connected set once, from its lowest node.
        vector[int32_t] members, frontier
        vector[uint8_t] reached
        # The node sets of one size, end to end.
        vector[int32_t] found
        # What `occurrences` returns.
        vector[int32_t] edges, sizes
        vector[int64_t] starts
        vector[uint8_t] closed

    def __init__(self, database, size_t max_nodes, size_t budget, uint64_t seed):
        cdef Py_ssize_t edge
        cdef size_t node
        cdef vector[int32_t]* near
        self.node_starts, self.edge_starts = database.node_starts, database.edge_starts
        self.sources, self.targets = database.sources, database.targets
        self.out_starts = np.searchsorted(database.sources, range(len(database.nodes) + 1)).astype(np.int32)
        self.max_nodes, self.budget, self.seed = max_nodes, budget, seed
        self.reached.resize(len(database.nodes))
        self.neighbours.resize(len(database.nodes))
        for edge in range(self.sources.shape[0]):
            if self.sources[edge] != self.targets[edge]:
                self.neighbours[self.sources[edge]].push_back(self.targets[edge])
                self.neighbours[self.targets[edge]].push_back(self.sources[edge])
        for node in range(self.neighbours.size()):
            near = &self.neighbours[node]
            sort(near.begin(), near.end())
            near.erase(unique(near.begin(), near.end()), near.end())

    def occurrences(self, int32_t first_graph, size_t enough):
        cdef int32_t graph = first_graph
        cdef vector[int64_t] graph_starts = [0]
        self.starts = [0]
        self.edges.clear()
        self.sizes.clear()
        self.closed.clear()
        with nogil:
            while graph + 1 < self.node_starts.shape[0] and self.sizes.size() < enough:
                self.list_graph(graph)
                graph_starts.push_back(self.sizes.size())
                graph += 1
        return (
            np.array(graph_starts, np.int64),
            np.array(self.starts, np.int64),
            np.array(self.edges, np.int32),
            np.array(self.sizes, np.int32),
            np.array(self.closed, np.bool_),
        )

    cdef int list_graph(self, int32_t graph) except -1 nogil:
        cdef size_t size, index, room = self.budget
        cdef bint fits
        for size in range(3, self.max_nodes + 1):
            fits = self.find_all(graph, size, room)
            if not fits:
                if size > 3:
                    break
                self.sample_triples(graph)
            for index in range(self.found.size() // size):
                self.record(&self.found[index * size], size)
            if not fits or self.found.empty():
                break
            room -= self.found.size() // size
        return 0

    cdef bint find_all(self, int32_t graph, size_t size, size_t room) except -1 nogil:
        """Fills `found` with every connected set of `size` nodes, unless there are more than `room`."""
        cdef int32_t root
        self.found.clear()
        for root in range(self.node_starts[graph], self.node_starts[graph + 1]):
            if not self.extend(root, 0, size, room):
                return False
        return True

    cdef bint extend(self, int32_t node, size_t first_choice, size_t size, size_t room) except -1 nogil:
        cdef size_t index, inherited = self.frontier.size()
        cdef int32_t other
        cdef bint fits = True
        self.members.push_back(node)
        if self.members.size() == size:
            self.found.insert(self.found.end(), self.members.begin(), self.members.end())
            fits = self.found.size() <= room * size
        else:
            for index in range(self.neighbours[node].size()):
                other = self.neighbours[node][index]
                if other > self.members[0] and not self.reached[other]:
                    self.reached[other] = True
                    self.frontier.push_back(other)
            index = first_choice
            while fits and index < self.frontier.size():
                fits = self.extend(self.frontier[index], index + 1, size, room)
                index += 1
            for index in range(inherited, self.frontier.size()):
                self.reached[self.frontier[index]] = False
            self.frontier.resize(inherited)
        self.members.pop_back()
        return fits

    cdef int sample_triples(self, int32_t graph) except -1 nogil:
        """Extends random edges by a neighbour, so that a hub's many triples do not crowd out the rest."""
        cdef int32_t first_edge = self.edge_starts[graph], edge, centre
        cdef ordered_set[vector[int32_t]] drawn
        cdef vector[int32_t] triple
        cdef size_t _draw
        self.random_state = self.seed
        self.found.clear()
        triple.resize(3)
        for _draw in range(self.budget):
            edge = first_edge + self.random_below(self.edge_starts[graph + 1] - first_edge)
            triple[0], triple[1] = self.sources[edge], self.targets[edge]
            if triple[0] == triple[1]:
                continue
            centre = triple[self.random_below(2)]
            triple[2] = self.neighbours[centre][self.random_below(self.neighbours[centre].size())]
            sort(triple.begin(), triple.end())
            if triple[0] < triple[1] < triple[2] and drawn.insert(triple).second:
                self.found.insert(self.found.end(), triple.begin(), triple.end())
        return 0

    cdef size_t random_below(self, size_t bound) noexcept nogil:
        # Knuth's 64-bit linear congruential generator, of which only the high bits are good.
        self.random_state = self.random_state * 6364136223846793005ULL + 1442695040888963407ULL
        return (self.random_state >> 32) * bound >> 32

    cdef int record(self, const int32_t* nodes, size_t size) except -1 nogil:
        cdef size_t i, j
        cdef int linked
        cdef bint forward, closed = True
        cdef int32_t edge
        for i in range(size):
            linked = 0
            for j in range(size):
                edge = self.edge_between(nodes[i], nodes[j])
                forward = edge >= 0
                if forward:
                    self.edges.push_back(edge)
                if closed and i != j:
                    linked += forward or self.edge_between(nodes[j], nodes[i]) >= 0
            closed = closed and linked >= 2
        self.starts.push_back(self.edges.size())
        self.sizes.push_back(size)
        self.closed.push_back(closed)
        return 0

    cdef int32_t edge_between(self, int32_t source, int32_t target) noexcept nogil:
        cdef const int32_t* targets = &self.targets[0]
        cdef const int32_t* end = targets + self.out_starts[source + 1]
        cdef const int32_t* place = lower_bound(targets + self.out_starts[source], end, target)
        return place - targets if place != end and place[0] == target else -1
