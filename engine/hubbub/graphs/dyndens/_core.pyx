# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""DynDens on numbered nodes and integer weights."""

import numpy as np

from libc.stdint cimport INT32_MAX, INT64_MAX, int64_t
from libcpp.algorithm cimport sort, stable_sort
from libcpp.vector cimport vector

from hubbub.graphs.dyndens._explorer cimport Explorer
from hubbub.graphs.dyndens._index cimport CONNECTED, SIZES, UNREPORTED, Entry, Index
from hubbub.graphs.dyndens._weights cimport Edge, Weights

# Twice the score of the largest set must fit in 63 bits.
cdef int64_t max_weight = 10_000_000_000_000_000
MAX_WEIGHT = max_weight

cdef enum:
    # What a rescan roughly costs, in the explorer's steps of work.
    RESCAN_PER_SET = 100
    RESCAN_PER_EDGE = 10


ctypedef int* Record  # in the index's journal


cdef struct Update:
    int u  # less than v
    int v
    int64_t old
    int64_t new


cdef bint by_edge(const Update& first, const Update& second) noexcept nogil:
    return first.u < second.u or first.u == second.u and first.v < second.v


cdef bint falls_first(const Update& first, const Update& second) noexcept nogil:
    return first.new < first.old and second.new > second.old


cdef bint by_set(Record first, Record second) noexcept nogil:
    cdef int i = 0
    while first[i] == second[i] and first[i] >= 0:
        i += 1
    return first[i] < second[i]


cdef inline int size_of(Record record) noexcept nogil:
    cdef int size = 0
    while record[size] >= 0:
        size += 1
    return size


cdef vector[int64_t] integers(values) except *:
    if isinstance(values, (list, tuple)):
        return values
    cdef vector[int64_t] result
    cdef const int64_t[::1] view
    if len(values):
        view = np.asarray(values).astype(np.int64, order="C", casting="same_kind", copy=False)
        result.assign(&view[0], &view[0] + view.shape[0])
    return result


cdef tuple as_tuple(const int* members, int size):
    return tuple([members[i] for i in range(size)])


cdef class Core:
    """Keeps the dense sets of a graph. For one thread at a time.

    Every answer follows from the graph and the bounds alone, never from the order of past updates. A change
    after which more than `max_sets` would be dense returns False and leaves everything as it was.
    """

    cdef Weights weights
    cdef Index index
    cdef Explorer explorer
    cdef bint rescan
    cdef vector[Update] batch

    def __init__(self, bounds, max_sets, *, iteration_bound, max_explore, degree_prioritize, rescan):
        max_size = len(bounds[0]) - 1
        if not 2 <= max_size < SIZES:
            raise ValueError(f"Bounds must end at a size from 2 to {SIZES - 1}, not {max_size}.")
        self.weights = Weights()
        self.index = Index(self.weights, max_size)
        self.explorer = Explorer()
        self.explorer.weights = self.weights
        self.explorer.index = self.index
        self.explorer.max_sets = max_sets
        self.explorer.iteration_bound = iteration_bound
        self.explorer.max_explore = max_explore
        self.explorer.degree_prioritize = degree_prioritize
        self.rescan = rescan
        self._adopt(bounds)

    @property
    def edge_count(self):
        return self.weights.slots.count

    @property
    def indexed_count(self):
        return self.index.slots.count

    @property
    def output_count(self):
        return self.index.output_count

    @property
    def work(self):
        """Sets and edges examined so far. Unlike all else here it depends on history."""
        return self.explorer.work

    def set_weights(self, us, vs, weights):
        """Gives edges new weights, all at once. Zero removes an edge, and the last of repeats counts."""
        self._read_batch(integers(us), integers(vs), integers(weights))
        cdef size_t journal_size = self.index.journal.size()
        cdef Update update
        cdef bint fits
        # Taking the GIL back can cost milliseconds, far more than a few updates do.
        if self.batch.size() < 256:
            fits = self._apply_batch()
        else:
            with nogil:
                fits = self._apply_batch()
        if not fits:
            with nogil:
                for update in self.batch:
                    self.weights.put(update.u, update.v, update.old)
                self._rescan()
                self.index.journal.resize(journal_size)
        return fits

    def set_bounds(self, bounds):
        """Moves the threshold (algorithm 3). `bounds` holds three lists of scores by size: see `Bounds`."""
        cdef vector[int64_t] before = self.index.dense
        cdef size_t journal_size = self.index.journal.size()
        cdef bint lowered = False
        cdef int size
        previous = (self.index.dense, self.index.output, self.explorer.fertile)
        self._adopt(bounds)
        with nogil:
            self.index.regrade()
            for size in range(2, self.index.max_size + 1):
                lowered |= self.index.dense[size] < before[size]
            self.explorer.overflowed = False
            if lowered:
                self.explorer.everywhere(before)
        if not self.explorer.overflowed:
            return True
        self._adopt(previous)
        with nogil:
            self.index.regrade()
            self.index.journal.resize(journal_size)
        return False

    def take_changes(self):
        """The sets that became, and that stopped being, output-dense since the last call: net, and sorted.

        A set that only became connected or disconnected is in both lists.
        """
        cdef list appeared = [], vanished = []
        cdef vector[Record] records
        cdef size_t i = 0
        cdef int size, net = 0
        while i < self.index.journal.size():
            records.push_back(&self.index.journal[i])
            i += size_of(records.back()) + 2
        sort(records.begin(), records.end(), by_set)
        for i in range(records.size()):
            size = size_of(records[i])
            net += records[i][size + 1]
            if net and (i + 1 == records.size() or by_set(records[i], records[i + 1])):
                listed = (as_tuple(records[i], size), -records[i][size] == CONNECTED)
                (appeared if net > 0 else vanished).append(listed)
                net = 0
        self.index.journal.clear()
        return appeared, vanished

    def forget_changes(self):
        self.index.journal.clear()

    def weight(self, int u, int v):
        return self.weights.get(u, v)

    def degree(self, size_t node):
        return self.weights.neighbours[node].size() if node < self.weights.neighbours.size() else 0

    def score(self, vector[int] nodes):
        return self.weights.score(nodes.data(), nodes.size())

    def edges(self):
        """Sorted, and each with its lower node first."""
        table = np.empty((3, self.weights.slots.count), np.int64)
        cdef int64_t[:, ::1] view = table
        cdef Py_ssize_t i = 0
        cdef Edge edge
        for edge in self.weights.edges:
            if edge.weight:
                view[0, i], view[1, i], view[2, i] = edge.u, edge.v, edge.weight
                i += 1
        us, vs, weights = table[:, np.argsort(table[0] << 32 | table[1])]
        return us.astype(np.int32), vs.astype(np.int32), np.ascontiguousarray(weights)

    def sets(self):
        """The output-dense sets with no isolated node, sorted."""
        return self._describe(range(self.index.entries.size()))

    def sets_with(self, size_t node):
        if node >= self.index.full.size():
            return []
        return self._describe(list(self.index.growable[node]) + list(self.index.full[node]))

    def scores(self, int size):
        """Of the output-dense sets of one size, in rising order."""
        cdef vector[int64_t] scores
        cdef Entry entry
        for entry in self.index.entries:
            if entry.size == size and entry.standing != UNREPORTED:
                scores.push_back(entry.score)
        sort(scores.begin(), scores.end())
        return np.array(scores, np.int64)

    def table(self):
        """The sets of `sets`, in no order: a row of members for each, padded with -1, and their scores."""
        cdef size_t slot, row = 0, width = self.index.max_size
        cdef int place
        members = np.full((self.index.entries.size(), width), -1, np.int32)
        scores = np.empty(self.index.entries.size(), np.int64)
        cdef int[:, ::1] member_rows = members
        cdef int64_t[::1] score_rows = scores
        for slot in range(self.index.entries.size()):
            if self.index.entries[slot].standing != UNREPORTED:
                for place in range(self.index.entries[slot].size):
                    member_rows[row, place] = self.index.members[slot * width + place]
                score_rows[row] = self.index.entries[slot].score
                row += 1
        return members[:row], scores[:row]

    cdef list _describe(self, slots):
        cdef list described = []
        cdef size_t slot
        cdef Entry entry
        for slot in slots:
            entry = self.index.entries[slot]
            if entry.standing != UNREPORTED:
                members = as_tuple(&self.index.members[slot * self.index.max_size], entry.size)
                described.append((members, entry.standing == CONNECTED, entry.score))
        described.sort()
        return described

    cdef _adopt(self, bounds):
        if {len(scores) for scores in bounds} != {self.index.max_size + 1}:
            raise ValueError(f"Bounds need a score for each size from 0 to {self.index.max_size}.")
        self.index.dense, self.index.output, self.explorer.fertile = bounds

    cdef _read_batch(self, const vector[int64_t]& us, const vector[int64_t]& vs, const vector[int64_t]& new):
        """Leaves one update in `batch` for each edge that changes."""
        cdef size_t i, kept = 0, nodes = 0
        cdef Update update
        if not us.size() == vs.size() == new.size():
            raise ValueError("Give as many weights as first and second nodes.")
        self.batch.clear()
        for i in range(us.size()):
            if us[i] == vs[i] or min(us[i], vs[i]) < 0 or max(us[i], vs[i]) >= INT32_MAX:
                raise ValueError(f"An edge joins two different nodes from 0 up, not {us[i]} and {vs[i]}.")
            if not 0 <= new[i] <= max_weight:
                raise ValueError(f"A weight lies between 0 and {max_weight}, and {new[i]} does not.")
            self.batch.push_back(Update(min(us[i], vs[i]), max(us[i], vs[i]), 0, new[i]))
            nodes = max(nodes, <size_t>self.batch.back().v + 1)
        if nodes > self.explorer.pulls.size():
            self.weights.reserve(nodes)
            self.index.reserve(nodes)
            self.explorer.pulls.resize(nodes)
            self.explorer.touched.resize(nodes + 1)
        stable_sort(self.batch.begin(), self.batch.end(), by_edge)
        for i in range(self.batch.size()):
            update = self.batch[i]
            if i + 1 == self.batch.size() or by_edge(update, self.batch[i + 1]):
                update.old = self.weights.get(update.u, update.v)
                if update.old != update.new:
                    self.batch[kept] = update
                    kept += 1
        self.batch.resize(kept)
        # With the falls done the index only grows, so it passes the cap only if the final one would.
        stable_sort(self.batch.begin(), self.batch.end(), falls_first)

    cdef bint _apply_batch(self) except -1 nogil:
        """Goes edge by edge until that has cost as much as a rescan would, then rescans."""
        cdef size_t done = 0, i
        cdef int64_t start = self.explorer.work
        self.explorer.overflowed = False
        while done < self.batch.size() and not self.explorer.overflowed:
            if self.rescan and self.explorer.work - start > (
                RESCAN_PER_SET * self.index.slots.count + RESCAN_PER_EDGE * self.weights.slots.count
            ):
                for i in range(done, self.batch.size()):
                    self.weights.put(self.batch[i].u, self.batch[i].v, self.batch[i].new)
                self._rescan()
                break
            self._apply(self.batch[done])
            done += 1
        return not self.explorer.overflowed

    cdef int _apply(self, Update update) except -1 nogil:
        """Algorithm 1."""
        cdef int slot, size
        cdef const int* members
        cdef bint rewired = update.old == 0 or update.new == 0
        self.weights.put(update.u, update.v, update.new)
        self.explorer.work += self.index.gather_pair(update.u, update.v, self.explorer.pending)
        for slot in self.explorer.pending:
            members = &self.index.members[<size_t>slot * self.index.max_size]
            size = self.index.entries[slot].size
            if update.new == 0 and not (
                self.weights.pull(update.u, members, size) and self.weights.pull(update.v, members, size)
            ):
                self.index.evict(slot)
            else:
                self.index.rescore(slot, self.index.entries[slot].score + update.new - update.old, rewired)
        if update.new > update.old:
            self.explorer.after_rise(update.u, update.v, update.old, update.new)
        return 0

    cdef int _rescan(self) except -1 nogil:
        """Brings the index in line with the graph after any number of changes."""
        cdef vector[int64_t] nothing_known
        cdef const int* members
        cdef size_t slot
        cdef int i, size
        for slot in range(self.index.entries.size()):
            members = &self.index.members[slot * self.index.max_size]
            size = self.index.entries[slot].size
            for i in range(size):
                if not self.weights.pull(members[i], members, size):
                    self.index.evict(slot)
                    break
            if self.index.entries[slot].size:
                self.index.rescore(slot, self.weights.score(members, size), True)
        nothing_known.assign(SIZES, INT64_MAX)
        self.explorer.overflowed = False
        return self.explorer.everywhere(nothing_known)
