# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Finds the sets that became dense (the paper's algorithms 1, 2 and 4, and section 7).

All of it rests on one fact. Take from a dense set its weakest node, the one with the least weight inside
it, and the rest is dense with delta_it to spare. If that isolates a node, the two formed an edge apart
from the others, and the others are too-dense. So each set in the index grows from a smaller one, by
a neighbour or by an unrelated edge.
"""

from libc.stdint cimport INT64_MAX, int64_t
from libc.string cimport memcpy
from libcpp.vector cimport vector

from hubbub.graphs.dyndens._index cimport CONNECTED, DISCONNECTED, SIZES, UNREPORTED, Entry, Index, holds
from hubbub.graphs.dyndens._tables cimport NONE
from hubbub.graphs.dyndens._weights cimport Edge, Neighbour, Weights

cdef enum:
    LOOKUP_COST = 4  # of finding an edge by its ends, in steps along an adjacency list
    LONG_LIST = 256  # an inverted list that is worth the search for a shorter way
    AHEAD = 4  # how many sets before their turn their memory is asked for

cdef extern from *:
    void prefetch "__builtin_prefetch"(const void* address) noexcept nogil


cdef inline void insert_sorted(const int* members, int size, int node, int* result) noexcept nogil:
    cdef int i, place = 0
    for i in range(size):
        result[i + (members[i] > node)] = members[i]
        place += members[i] < node
    result[place] = node


cdef inline char with_neighbour(Entry entry) noexcept nogil:
    """What is known of a set's shape once a neighbour joins it."""
    return CONNECTED if entry.standing == CONNECTED else UNREPORTED


cdef inline void prefetch_neighbours(Weights weights, Index index, vector[int]& pending) noexcept nogil:
    """Prefetches, since a threshold change explores sets all over the graph and would wait for memory."""
    cdef size_t near, far
    cdef int i, node
    if pending.size() <= 2 * AHEAD:
        return
    near, far = pending[pending.size() - AHEAD], pending[pending.size() - 2 * AHEAD]
    for i in range(index.entries[far].size):
        node = index.members[far * index.max_size + i]
        prefetch(&weights.neighbours[node])
        prefetch(&weights.summaries[node])
    for i in range(index.entries[near].size):
        prefetch(weights.neighbours[index.members[near * index.max_size + i]].data())


cdef class Explorer:
    """Sets `overflowed` and gives up if the index would pass `max_sets`. Arrays go by set size:

    - `fertile`: the least score of a set that is another dense set minus its weakest node.
    - `known`: a set that scores this much was in the index before the change.
    - `light_end`: an end of the updated edge that no dense set needs, or NONE.

    `pulls` goes by node, and is all zeros between uses. `touched` has room for every node, and one more.
    """

    cdef int after_rise(self, int a, int b, int64_t old, int64_t new) except -1 nogil:
        """Call with the sets that hold a and b in `pending`, their scores up to date."""
        cdef int size
        for size in range(2, self.index.max_size + 1):
            # A new edge also brings in dense sets that were implicit, whatever their score.
            self.known[size] = self.index.dense[size] + new - old if old else INT64_MAX
            self.light_end[size] = NONE
        if old < self.index.dense[2] <= new:
            self._admit(&a, 1, b, new, CONNECTED)
        if self.max_explore and not (self.index.growable[a].empty() and self.index.growable[b].empty()):
            self._find_light_sizes(a, b, new)
            self._find_light_sizes(b, a, new)
        self._gather_cheap(a, b, old, new)
        self._cheap_explore(a, b)
        self._gather_cheap(b, a, old, new)
        self._cheap_explore(b, a)
        self._join_stars(a, b, old, new)
        return self._explore_pending()

    cdef int everywhere(self, const vector[int64_t]& known) except -1 nogil:
        """Completes an index that holds only dense sets, among them all that score `known` or more."""
        cdef int size, slot
        cdef size_t i
        cdef Edge edge
        for size in range(2, self.index.max_size + 1):
            self.known[size] = known[size]
            self.light_end[size] = NONE
        self.pending.clear()
        for slot in range(<int>self.index.entries.size()):
            if 0 < self.index.entries[slot].size < self.index.max_size:
                self.pending.push_back(slot)
        self.weights.by_weight.gather(self.index.dense[2], known[2], self.found)
        for i in range(self.found.size()):
            if i + 2 * AHEAD < self.found.size():
                prefetch(&self.weights.edges[self.found[i + 2 * AHEAD]])
                edge = self.weights.edges[self.found[i + AHEAD]]
                prefetch(&self.index.growable[edge.u])
                prefetch(&self.index.growable[edge.v])
            edge = self.weights.edges[self.found[i]]
            if self.index.dense[2] <= edge.weight < known[2]:
                self._admit(&edge.u, 1, edge.v, edge.weight, CONNECTED)
        return self._explore_pending()

    cdef void _find_light_sizes(self, int end, int other, int64_t weight) noexcept nogil:
        """MaxExplore: at sizes where `end` cannot weigh enough to matter, cheap exploration finds all."""
        cdef int64_t best[SIZES]
        cdef int i, size, kept = self.index.max_size - 2
        cdef Neighbour neighbour
        # A hub is hardly ever light, and finding out would cost more than it can save.
        if self.weights.neighbours[end].size() > 8 * (SIZES + self.index.growable[end].size()):
            return
        for i in range(kept):
            best[i] = 0
        for neighbour in self.weights.neighbours[end]:
            if neighbour.node != other:
                i = kept
                while i and best[i - 1] < neighbour.weight:
                    best[i] = best[i - 1]
                    i -= 1
                best[i] = neighbour.weight
        for size in range(3, self.index.max_size + 1):
            if self.index.too_dense_counts[size - 2]:
                return  # from here on, a set without `end` might be implicit, and so never cheap-explored
            weight += best[size - 3]
            if weight <= self.index.dense[size] - self.index.dense[size - 1]:
                self.light_end[size] = end

    cdef int _gather_cheap(self, int inside, int outside, int64_t old, int64_t new) except -1 nogil:
        """Leaves in `found` the sets that hold `inside` and might take `outside`."""
        cdef vector[int]* inverted = &self.index.growable[inside]
        cdef int64_t reach = new + (self.index.max_size - 2) * self.weights.summaries[outside].heaviest
        cdef size_t kept = 0
        cdef int slot
        if inverted.size() < LONG_LIST or inverted.size() < self.index.by_shortfall.count(old, reach):
            self.found.assign(inverted.begin(), inverted.end())
            return 0
        # A hub lies in many sets, of which a light node can complete few.
        self.index.by_shortfall.gather(old, reach, self.found)
        self.work += self.found.size()
        for slot in self.found:
            self.found[kept] = slot
            kept += holds(
                &self.index.members[<size_t>slot * self.index.max_size], self.index.entries[slot].size, inside
            )
        self.found.resize(kept)
        return 0

    cdef int _cheap_explore(self, int inside, int outside) except -1 nogil:
        """Tries one end of the updated edge on each set in `found`, which holds the other."""
        cdef vector[Neighbour]* neighbours = &self.weights.neighbours[outside]
        cdef bint spread = neighbours.size() < self.found.size() * LOOKUP_COST
        cdef Neighbour neighbour
        cdef Entry entry
        cdef const int* members
        cdef int i, slot, light
        cdef int64_t pull
        self.work += self.found.size()
        if spread:
            for neighbour in neighbours[0]:
                self.pulls[neighbour.node] = neighbour.weight
        for slot in self.found:
            entry = self.index.entries[slot]
            light = self.light_end[entry.size + 1]
            if light == inside:
                continue
            if light == NONE and self.iteration_bound and entry.score < self.fertile[entry.size]:
                continue
            members = &self.index.members[<size_t>slot * self.index.max_size]
            if spread:
                pull = 0
                for i in range(entry.size):
                    pull += self.pulls[members[i]]
            else:
                pull = self.weights.pull(outside, members, entry.size)
            if not self.index.dense[entry.size + 1] <= entry.score + pull < self.known[entry.size + 1]:
                continue
            if light == outside or pull <= self._weakest_pull(entry.size, entry.score):
                if not holds(members, entry.size, outside):
                    self._admit(members, entry.size, outside, entry.score + pull, with_neighbour(entry))
        if spread:
            for neighbour in neighbours[0]:
                self.pulls[neighbour.node] = 0
        return 0

    cdef int _join_stars(self, int a, int b, int64_t old, int64_t new) except -1 nogil:
        """Cheap exploration of the implicit sets: adds the updated edge to unrelated too-dense ones."""
        cdef int slot
        cdef Entry entry
        cdef const int* members
        self.index.stars.gather(old, new, self.found)
        self.work += self.found.size()
        for slot in self.found:
            entry = self.index.entries[slot]
            members = &self.index.members[<size_t>slot * self.index.max_size]
            self._add_edge(members, entry.size, entry.score, a, b, new, False)
        return 0

    cdef int _explore_pending(self) except -1 nogil:
        """Explores each pending set once, and those found on the way."""
        cdef int members[SIZES]
        cdef int slot, size
        cdef Entry entry
        while not self.pending.empty() and not self.overflowed:
            prefetch_neighbours(self.weights, self.index, self.pending)
            slot = self.pending.back()
            self.pending.pop_back()
            entry = self.index.entries[slot]
            size = entry.size
            # The iteration bound. Each iteration uses up delta_it of the update, so a set with less than
            # that to spare is the last of its line.
            if size == self.index.max_size or self.iteration_bound and entry.score < self.fertile[size]:
                continue
            memcpy(members, &self.index.members[<size_t>slot * self.index.max_size], size * sizeof(int))
            if self.light_end[size + 1] == NONE:
                self._add_neighbours(members, entry)
            if entry.too_dense:
                self._add_edges(members, size, entry.score)
        return 0

    cdef int _add_neighbours(self, const int* members, Entry entry) except -1 nogil:
        cdef int i, node, size = entry.size
        cdef int64_t pull, unread = 0, score = entry.score
        cdef int64_t least = max(self.index.dense[size + 1] - score, 1)
        cdef int64_t most = min(self.known[size + 1] - score - 1, self._weakest_pull(size, score))
        if min(most, self.weights.max_pull(members, size)) < least:
            return 0
        # Edges this light add up to at most a third of the weight needed, so a hub's many weak edges need not
        # be read.
        self.touched_count = 0
        for i in range(size):
            unread += self._sum_pulls(members[i], least // (3 * size))
        for i in range(size):
            self.pulls[members[i]] = 0
        for node in self.touched.data()[:self.touched_count]:
            pull = self.pulls[node]
            self.pulls[node] = 0
            if unread and least - unread <= pull <= most:
                pull = self.weights.pull(node, members, size)
            if least <= pull <= most:
                self._admit(members, size, node, score + pull, with_neighbour(entry))
        return 0

    cdef int _add_edges(self, const int* members, int size, int64_t score) except -1 nogil:
        """Tries on a too-dense set each edge that is heavy enough."""
        cdef size_t degrees = 0
        cdef int i, node, slot
        cdef Edge edge
        self.weights.by_weight.gather(
            self.index.dense[size + 2] - score, self.known[size + 2] - score, self.found
        )
        self.work += self.found.size()
        for i in range(size):
            degrees += self.weights.neighbours[members[i]].size()
        cdef bint spread = degrees < self.found.size() * size * LOOKUP_COST
        self.touched_count = 0
        if spread:
            for i in range(size):
                self._sum_pulls(members[i], 0)
        for slot in self.found:
            edge = self.weights.edges[slot]
            if not (self.pulls[edge.u] or self.pulls[edge.v]):
                self._add_edge(members, size, score, edge.u, edge.v, edge.weight, spread)
        for node in self.touched.data()[:self.touched_count]:
            self.pulls[node] = 0
        return 0

    cdef int64_t _sum_pulls(self, int member, int64_t least) except -1 nogil:
        """Adds a node's weights to `pulls`, and lists in `touched` the entries that were zero.

        It may pass over weights under `least`, and returns the largest of those.
        """
        cdef int64_t cut = least if self.weights.is_sorted(member) else 0, heaviest = 0, unread = 0
        cdef const Neighbour* first = self.weights.neighbours[member].data()
        cdef const Neighbour* end = first + self.weights.neighbours[member].size()
        cdef const Neighbour* neighbour = first
        cdef int64_t* pulls = self.pulls.data()
        cdef int* touched = self.touched.data()
        cdef size_t count = self.touched_count
        while neighbour != end and neighbour.weight >= cut:
            touched[count] = neighbour.node
            count += pulls[neighbour.node] == 0
            pulls[neighbour.node] += neighbour.weight
            heaviest = max(heaviest, neighbour.weight)
            neighbour += 1
        if neighbour != end:
            unread = neighbour.weight
        self.touched_count = count
        self.weights.summaries[member].heaviest = max(heaviest, unread)
        self.work += neighbour - first + 1
        return unread

    cdef int _add_edge(self, const int* members, int size, int64_t score, int u, int v,
                       int64_t weight, bint apart) except -1 nogil:
        """Admits a too-dense set plus an edge, if nothing joins the two and together they are dense.

        `apart`: the caller knows that nothing does.
        """
        cdef int with_u[SIZES]
        if self.overflowed or not self.index.dense[size + 2] <= score + weight < self.known[size + 2]:
            return 0
        # A member has weight towards its own set, so this also turns away edges that overlap it.
        if not apart and (self.weights.pull(u, members, size) or self.weights.pull(v, members, size)):
            return 0
        insert_sorted(members, size, u, with_u)
        return self._admit(with_u, size + 1, v, score + weight, DISCONNECTED)

    cdef int64_t _weakest_pull(self, int size, int64_t score) noexcept nogil:
        """DegreePrioritize: a node tied to the set by more than this is not the weakest of their union."""
        return 2 * score // (size - 1) if self.degree_prioritize else INT64_MAX

    cdef int _admit(self, const int* members, int size, int node, int64_t score, char shape) except -1 nogil:
        """Puts the set plus the node in the index, unless it is there."""
        cdef int grown[SIZES]
        if self.overflowed:
            return 0
        insert_sorted(members, size, node, grown)
        self.work += LOOKUP_COST
        if self.index.slots.count >= self.max_sets:
            self.overflowed = not self.index.has(grown, size + 1)
            return 0
        cdef int slot = self.index.add(grown, size + 1, score, shape)
        if slot != NONE and size + 1 < self.index.max_size:
            self.pending.push_back(slot)
        return 0
