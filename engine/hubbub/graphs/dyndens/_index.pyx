# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""The dense subgraph index (section 3.2): every dense set that has no isolated node."""

cimport cython
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcmp, memcpy
from libcpp.vector cimport vector

from hubbub.graphs.dyndens._tables cimport NONE, Shelves, Slots, scramble
from hubbub.graphs.dyndens._weights cimport Weights

cdef enum:
    SPARE_ROOM = 64  # an inverted list this short never gives memory back


cdef inline uint64_t key_of(const int* members, int size) noexcept nogil:
    cdef uint64_t key = 0
    cdef int i
    for i in range(size):
        key = (key + members[i] + 1) * 0x9E3779B97F4A7C15ULL
    return scramble(key)


@cython.final
cdef class Index:
    """A set's sorted members start at `members[slot * max_size]`.

    Each node has two inverted lists: `full` for its sets of the largest size, which exploration never
    needs, and `growable` for the rest. `positions` lies parallel to `members` and points into them.
    `by_shortfall` has the growable sets again, by the weight that one more node must bring.

    A too-dense set stands for itself plus any unrelated node. `stars` is the inverted list of that
    wildcard: the too-dense sets with room for an unrelated edge, by the weight this edge needs.

    `journal` has a record for each set that becomes or stops being output-dense: its members, minus its
    standing, and 1 if it came or -1 if it went.
    """

    def __cinit__(self, Weights weights, int max_size):
        self.weights = weights
        self.max_size = max_size
        self.slots = Slots()
        self.by_shortfall = Shelves()
        self.stars = Shelves()

    cdef int reserve(self, size_t nodes) except -1 nogil:
        self.growable.resize(nodes)
        self.full.resize(nodes)
        return 0

    cdef bint has(self, const int* members, int size) noexcept nogil:
        return self._has(key_of(members, size), members, size)

    cdef int add(self, const int* members, int size, int64_t score, char shape) except -2 nogil:
        """Returns the new slot, or NONE if the set has one. Pointers into the index do not survive this.

        `shape` is CONNECTED or DISCONNECTED where the caller knows, which saves finding out.
        """
        cdef uint64_t key = key_of(members, size)
        if self._has(key, members, size):
            return NONE
        cdef int slot = self.slots.claim(key)
        cdef size_t start = <size_t>slot * self.max_size
        if <size_t>slot == self.entries.size():
            self.entries.resize(slot + 1)
            self.members.resize(start + self.max_size)
            self.positions.resize(start + self.max_size)
        self.entries[slot] = Entry(score, size, UNREPORTED, False)
        memcpy(&self.members[start], members, size * sizeof(int))
        self._enlist(slot)
        if score >= self.output[size]:
            self._stand(slot, shape)
        self.rescore(slot, score, False)
        return slot

    cdef int rescore(self, int slot, int64_t score, bint rewired) except -1 nogil:
        """Evicts the set if it is no longer dense. `rewired`: an edge inside it may have come or gone."""
        cdef Entry* entry = &self.entries[slot]
        cdef int size = entry.size
        if score < self.dense[size]:
            return self.evict(slot)
        entry.score = score
        if size < self.max_size:
            self.by_shortfall.put(slot, self.dense[size + 1] - score)
        if size + 2 <= self.max_size:
            self._mark_too_dense(slot, score >= self.dense[size + 1])
        if score < self.output[size]:
            return self._stand(slot, UNREPORTED)
        if entry.standing != UNREPORTED and not rewired:
            return 0
        if self.weights.is_connected(&self.members[<size_t>slot * self.max_size], size):
            return self._stand(slot, CONNECTED)
        return self._stand(slot, DISCONNECTED)

    cdef int evict(self, int slot) except -1 nogil:
        cdef int i, node, size = self.entries[slot].size
        cdef size_t moved, start = <size_t>slot * self.max_size
        cdef vector[int]* inverted
        for i in range(size):
            node = self.members[start + i]
            inverted = self._list(node, size)
            moved = <size_t>inverted.back() * self.max_size
            while self.members[moved] != node:
                moved += 1
            self.positions[moved] = self.positions[start + i]
            inverted[0][self.positions[moved]] = inverted.back()
            inverted.pop_back()
            if inverted.capacity() > SPARE_ROOM + 8 * inverted.size():
                inverted.shrink_to_fit()
        return self._vacate(slot)

    cdef int regrade(self) except -1 nogil:
        """Holds every set against new bounds."""
        cdef size_t slot, leaving = 0, staying = 0
        cdef vector[int]* inverted
        cdef Entry entry
        cdef int i
        for entry in self.entries:
            if entry.score < self.dense[entry.size]:
                leaving += entry.size
            else:
                staying += entry.size
        # Where most go, writing the inverted lists afresh is cheaper than taking each set out of them.
        if leaving > staying:
            for slot in range(self.entries.size()):
                entry = self.entries[slot]
                for i in range(entry.size):
                    inverted = self._list(self.members[slot * self.max_size + i], entry.size)
                    inverted.clear()
                    if inverted.capacity() > SPARE_ROOM:
                        inverted.shrink_to_fit()
                if entry.score < self.dense[entry.size]:
                    self._vacate(slot)
            for slot in range(self.entries.size()):
                self._enlist(slot)
        for slot in range(self.entries.size()):
            if self.entries[slot].size:
                self.rescore(slot, self.entries[slot].score, False)
        return 0

    cdef Py_ssize_t gather_pair(self, int a, int b, vector[int]& found) except -1 nogil:
        """Finds the sets that hold both nodes, and returns how many sets it looked at."""
        cdef Py_ssize_t seen = 0
        cdef int slot, other, size
        cdef vector[int]* inverted
        found.clear()
        for size in range(self.max_size - 1, self.max_size + 1):
            inverted, other = self._list(a, size), b
            if self._list(b, size).size() < inverted.size():
                inverted, other = self._list(b, size), a
            seen += inverted.size()
            for slot in inverted[0]:
                if holds(&self.members[<size_t>slot * self.max_size], self.entries[slot].size, other):
                    found.push_back(slot)
        return seen

    cdef bint _has(self, uint64_t key, const int* members, int size) noexcept nogil:
        cdef int slot = self.slots.first(key)
        while slot != NONE:
            if self.entries[slot].size == size:
                if memcmp(&self.members[<size_t>slot * self.max_size], members, size * sizeof(int)) == 0:
                    return True
            slot = self.slots.following(slot)
        return False

    cdef int _enlist(self, int slot) except -1 nogil:
        cdef int i, size = self.entries[slot].size
        cdef size_t start = <size_t>slot * self.max_size
        cdef vector[int]* inverted
        for i in range(size):
            inverted = self._list(self.members[start + i], size)
            self.positions[start + i] = inverted.size()
            inverted.push_back(slot)
        return 0

    cdef int _vacate(self, int slot) except -1 nogil:
        """For a set that is in no inverted list."""
        self._stand(slot, UNREPORTED)
        self._mark_too_dense(slot, False)
        if self.entries[slot].size < self.max_size:
            self.by_shortfall.drop(slot)
        self.entries[slot].size = 0
        return self.slots.release(slot)

    cdef int _mark_too_dense(self, int slot, bint too_dense) except -1 nogil:
        cdef Entry* entry = &self.entries[slot]
        if too_dense:
            self.stars.put(slot, self.dense[entry.size + 2] - entry.score)
        elif entry.too_dense:
            self.stars.drop(slot)
        self.too_dense_counts[entry.size] += too_dense - entry.too_dense
        entry.too_dense = too_dense
        return 0

    cdef int _stand(self, int slot, char standing) except -1 nogil:
        cdef Entry* entry = &self.entries[slot]
        cdef int* members = &self.members[<size_t>slot * self.max_size]
        cdef int sign
        if standing == entry.standing:
            return 0
        for sign in range(-1, 2, 2):
            if entry.standing != UNREPORTED:
                self.output_count += sign
                self.journal.insert(self.journal.end(), members, members + entry.size)
                # Negative, so that it ends the members, and a set sorts before those that start with it.
                self.journal.push_back(-entry.standing)
                self.journal.push_back(sign)
            entry.standing = standing
        return 0
