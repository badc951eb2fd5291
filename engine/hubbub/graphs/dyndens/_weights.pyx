# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""The changing graph: adjacency lists, with edges also found by their ends and by their weight."""

from libc.stdint cimport int64_t, uint32_t, uint64_t
from libcpp.algorithm cimport sort

from hubbub.graphs.dyndens._tables cimport NONE, Shelves, Slots, scramble

cdef enum:
    # An adjacency list this long is sorted once it has been read this often without a change.
    LONG_LIST = 128
    READS_BEFORE_SORT = 12
    SKETCH_BITS = 64


cdef inline uint64_t key_of(int u, int v) noexcept nogil:
    return scramble(<uint64_t>min(u, v) << 32 | <uint64_t>max(u, v))


cdef inline uint64_t bit_of(int node) noexcept nogil:
    return 1ULL << (scramble(node) % SKETCH_BITS)


cdef bint heavier(const Neighbour& first, const Neighbour& second) noexcept nogil:
    return first.weight > second.weight


cdef class Weights:
    def __cinit__(self):
        self.slots = Slots()
        self.by_weight = Shelves()

    cdef int reserve(self, size_t nodes) except -1 nogil:
        self.neighbours.resize(nodes)
        self.summaries.resize(nodes)
        self.reads.resize(nodes)
        return 0

    cdef int64_t get(self, int u, int v) noexcept nogil:
        cdef int slot = self.slots.first(key_of(u, v))
        return 0 if slot == NONE else self.edges[slot].weight

    cdef int put(self, int u, int v, int64_t weight) except -1 nogil:
        """Needs u < v. A weight of 0 removes the edge."""
        cdef int slot = self.slots.first(key_of(u, v))
        if slot == NONE:
            slot = self.slots.claim(key_of(u, v))
            self.edges.resize(self.slots.links.size())
            self.edges[slot] = Edge(u, v, self.neighbours[u].size(), self.neighbours[v].size(), 0)
            self.neighbours[u].push_back(Neighbour(v, slot, 0))
            self.neighbours[v].push_back(Neighbour(u, slot, 0))
            self.summaries[u].sketch |= bit_of(v)
            self.summaries[v].sketch |= bit_of(u)
        cdef Edge* edge = &self.edges[slot]
        edge.weight = weight
        self.reads[u] = self.reads[v] = 0
        if weight == 0:
            self._unlist(u, edge.at_u)
            self._unlist(v, edge.at_v)
            self.by_weight.drop(slot)
            return self.slots.release(slot)
        self.neighbours[u][edge.at_u].weight = weight
        self.neighbours[v][edge.at_v].weight = weight
        self.summaries[u].heaviest = max(self.summaries[u].heaviest, weight)
        self.summaries[v].heaviest = max(self.summaries[v].heaviest, weight)
        return self.by_weight.put(slot, weight)

    cdef int64_t pull(self, int node, const int* members, int size) noexcept nogil:
        """The weight between a node and a set, which may hold it."""
        cdef int64_t total = 0
        cdef int i
        for i in range(size):
            if members[i] != node:
                total += self.get(node, members[i])
        return total

    cdef int64_t score(self, const int* members, int size) noexcept nogil:
        cdef int64_t total = 0
        cdef int i
        for i in range(1, size):
            total += self.pull(members[i], members, i)
        return total

    cdef int64_t max_pull(self, const int* members, int size) noexcept nogil:
        """No node outside the set has more weight towards it."""
        cdef int64_t total = 0
        cdef int i
        if size == 2 and not self.summaries[members[0]].sketch & self.summaries[members[1]].sketch:
            return max(self.summaries[members[0]].heaviest, self.summaries[members[1]].heaviest)
        for i in range(size):
            total += self.summaries[members[i]].heaviest
        return total

    cdef bint is_connected(self, const int* members, int size) noexcept nogil:
        """For a set with no isolated node."""
        if size <= 3:
            return True
        cdef uint32_t everyone = (1u << size) - 1, reached = 1, expanded = 0
        cdef int i, j
        while reached != expanded and reached != everyone:
            i = 0
            while not (reached & ~expanded) >> i & 1:
                i += 1
            expanded |= 1u << i
            for j in range(size):
                if not reached >> j & 1 and self.get(members[i], members[j]):
                    reached |= 1u << j
        return reached == everyone

    cdef bint is_sorted(self, int node) noexcept nogil:
        """Whether a node's neighbours come heaviest first. Call it on each read: many reads cause a sort."""
        cdef size_t position, degree = self.neighbours[node].size()
        if degree >= LONG_LIST and self.reads[node] < READS_BEFORE_SORT:
            self.reads[node] += 1
            if self.reads[node] == READS_BEFORE_SORT:
                sort(self.neighbours[node].begin(), self.neighbours[node].end(), heavier)
                for position in range(degree):
                    self._place(node, position)
        return self.reads[node] == READS_BEFORE_SORT

    cdef void _place(self, int node, int position) noexcept nogil:
        """Tells an edge where it now lies among a node's neighbours."""
        cdef Neighbour neighbour = self.neighbours[node][position]
        if node < neighbour.node:
            self.edges[neighbour.edge].at_u = position
        else:
            self.edges[neighbour.edge].at_v = position

    cdef void _unlist(self, int node, int position) noexcept nogil:
        cdef Neighbour neighbour
        self.neighbours[node][position] = self.neighbours[node].back()
        self._place(node, position)
        self.neighbours[node].pop_back()
        if self.neighbours[node].size() < SKETCH_BITS // 2:  # a longer list has most bits set anyway
            self.summaries[node].sketch = 0
            for neighbour in self.neighbours[node]:
                self.summaries[node].sketch |= bit_of(neighbour.node)
        if self.neighbours[node].empty():
            # The number may go to another node, which should not inherit a hub's memory.
            self.neighbours[node].shrink_to_fit()
            self.summaries[node].heaviest = 0
