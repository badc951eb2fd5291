# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The dynamic program of colour coding: one table serves ColCodeNP, ColCodeP and ColCodeNW.

The paper indexes its table by an integer baseline. Here a cell holds a front instead: the connected sets
that no other beats in both gain (more) and size (less). Baselines then need no rounding.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t
from libcpp.random cimport mt19937
from libcpp.vector cimport vector


cdef struct Piece:
    # A connected set: the union of two earlier pieces, a copy of one (second = -1), or a node (first = -1).
    double gain
    double size
    int32_t first
    int32_t second


cdef struct Cell:
    int32_t start
    int32_t end


cdef inline bint offer(vector[Piece]& front, Piece piece) except -1 nogil:
    """Adds the piece unless it is beaten. Along a front, size and gain both rise."""
    cdef size_t middle, low = 0, high = front.size()
    while low < high:
        middle = (low + high) // 2
        if front[middle].gain < piece.gain:
            low = middle + 1
        else:
            high = middle
    if high < front.size() and front[high].size <= piece.size:
        return False
    if high < front.size() and front[high].gain == piece.gain:
        high += 1
    while low and front[low - 1].size >= piece.size:
        low -= 1
    if low == high:
        front.insert(front.begin() + low, piece)
    else:
        front[low] = piece
        front.erase(front.begin() + low + 1, front.begin() + high)
    return True


@cython.final
cdef class _Table:
    cdef const int64_t[::1] starts
    cdef const int32_t[::1] neighbours
    cdef const double[::1] costs, gains, sizes
    cdef const uint8_t[::1] stop
    cdef int k
    cdef size_t max_pieces
    cdef vector[uint32_t] colours  # one bit each
    # Cell (v, T) holds the sets coloured T that contain v or, if v's colour is not in T, that touch v.
    cdef vector[Cell] cells
    cdef vector[Piece] pieces, front
    # Over all colourings. Here `first` is an index into `members`.
    cdef vector[Piece] best
    cdef vector[vector[int32_t]] members

    cdef Cell* cell(self, size_t node, uint32_t colours) noexcept nogil:
        return &self.cells[node << self.k | colours]

    cdef bint fill(self) except -1 nogil:
        """Returns False if it was stopped or ran out of room."""
        cdef uint32_t colours, every_colour = (1 << self.k) - 1
        cdef size_t node
        self.pieces.clear()
        for colours in range(1, every_colour + 1):
            for node in range(self.colours.size()):
                if colours & self.colours[node]:
                    self.join(node, colours)
                    self.store(node, colours)
                if self.must_end():
                    return False
            for node in range(self.colours.size()):
                if not colours & self.colours[node]:
                    self.gather(node, colours)
                    self.store(node, colours)
                if self.must_end():
                    return False
        return True

    cdef bint must_end(self) noexcept nogil:
        return (<volatile const uint8_t*>&self.stop[0])[0] or self.pieces.size() > self.max_pieces

    cdef int store(self, size_t node, uint32_t colours) except -1 nogil:
        cdef Piece piece
        self.cell(node, colours).start = self.pieces.size()
        for piece in self.front:
            self.pieces.push_back(piece)
            if colours & self.colours[node]:
                self.keep_if_best(piece)
        self.cell(node, colours).end = self.pieces.size()
        self.front.clear()
        return 0

    cdef int gather(self, size_t node, uint32_t colours) except -1 nogil:
        """The neighbours' sets, each less the cost of its edge to the node (which Lemma 9.10 omits)."""
        cdef int64_t arc
        cdef int32_t index
        cdef Cell* theirs
        cdef Piece* piece
        for arc in range(self.starts[node], self.starts[node + 1]):
            if colours & self.colours[self.neighbours[arc]]:
                theirs = self.cell(self.neighbours[arc], colours)
                for index in range(theirs.start, theirs.end):
                    piece = &self.pieces[index]
                    offer(self.front, Piece(piece.gain - self.costs[arc], piece.size, index, -1))
        return 0

    cdef int join(self, size_t node, uint32_t colours) except -1 nogil:
        """Lemma 3.2: a set that contains the node, and one in the remaining colours that touches it."""
        cdef uint32_t others = colours ^ self.colours[node], part = others
        cdef int32_t i, j
        cdef double gain, size
        cdef Cell* branch
        cdef Cell* trunk
        cdef Piece* pieces = self.pieces.data()
        if not others:
            self.front.push_back(Piece(self.gains[node], self.sizes[node], -1, node))
        while part:
            branch, trunk = self.cell(node, part), self.cell(node, colours ^ part)
            for i in range(branch.start, branch.end):
                for j in range(trunk.start, trunk.end):
                    gain, size = pieces[i].gain + pieces[j].gain, pieces[i].size + pieces[j].size
                    offer(self.front, Piece(gain, size, i, j))
            part = (part - 1) & others
        return 0

    cdef int keep_if_best(self, Piece piece) except -1 nogil:
        if offer(self.best, Piece(piece.gain, piece.size, self.members.size(), -1)):
            self.members.push_back(vector[int32_t]())
            self.list_members(piece)
        return 0

    cdef int list_members(self, Piece piece) except -1 nogil:
        if piece.first < 0:
            self.members.back().push_back(piece.second)
            return 0
        if piece.second >= 0:
            self.list_members(self.pieces[piece.second])
        return self.list_members(self.pieces[piece.first])


def colourful_front(
    adjacency, gains, sizes, int k, int64_t colourings, size_t max_pieces, uint32_t seed, stop
):
    cdef _Table table = _Table()
    cdef mt19937 random = mt19937(seed)
    cdef size_t node, count = len(gains)
    cdef bint complete = True
    table.starts, table.neighbours, table.costs = adjacency
    table.gains, table.sizes, table.stop = gains, sizes, stop
    table.k, table.max_pieces = k, max_pieces
    table.colours.resize(count)
    table.cells.resize(count << k)
    with nogil:
        while colourings and complete:
            for node in range(count):
                table.colours[node] = 1 << (node if count <= <size_t>k else random() % k)
            complete = table.fill()
            colourings -= 1
    return [table.members[piece.first] for piece in table.best], complete
