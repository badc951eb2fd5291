# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""The graph of the nodes that a branch may still choose, and the loads that bound what they can add.

Each edge's weight is split between its two ends. With room for r more nodes, a candidate's *load*
is its tie to the chosen nodes plus its r - 1 largest shares, so no r candidates add more than the r
largest loads. That holds for any split, and shifting shares to the lighter ends tightens it.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int64_t
from libcpp.algorithm cimport nth_element
from libcpp.vector cimport vector


cdef struct Candidate:
    int node
    double tie  # its weight to the chosen nodes
    double load
    double cutoff  # shares up to this size are not among its largest
    double reach  # the most it can add to a set, by the test in hand
    int degree  # its edges, counted up to r - 1
    int strangers  # how many more candidates without a tie it can have beside it
    int place  # -1 marks it for `compact`


cdef struct Edge:
    int u
    int v
    double weight
    double share  # u's; v has the rest


ctypedef vector[Candidate] Candidates
ctypedef vector[Edge] Edges  # heaviest first


cdef inline double positive(double value) noexcept nogil:
    return value if value > 0 else 0


cdef inline double sum_largest(double* values, int64_t length, int count, double* cutoff) noexcept nogil:
    """The sum of the `count` largest values, which it reorders; `cutoff` gets the next largest, or 0."""
    cdef int64_t i, first = max(length - count, 0)
    cdef double total = 0
    cutoff[0] = 0
    if first > 0:
        nth_element(values, values + first - 1, values + length)
        cutoff[0] = values[first - 1]
    for i in range(first, length):
        total += values[i]
    return total


cdef inline int compute_loads(Candidates& nodes, Edges& edges, int slots, double* shares) except -1 nogil:
    """`shares` is scratch space for two values an edge."""
    cdef vector[int64_t] ends = vector[int64_t](nodes.size() + 1, 0)
    cdef int64_t start = 0
    cdef size_t i
    cdef Edge edge
    for edge in edges:
        ends[edge.u + 1] += 1
        ends[edge.v + 1] += 1
    for i in range(nodes.size()):
        ends[i + 1] += ends[i]
    for edge in edges:
        shares[ends[edge.u]] = edge.share
        shares[ends[edge.v]] = edge.weight - edge.share
        ends[edge.u] += 1
        ends[edge.v] += 1
    for i in range(nodes.size()):
        nodes[i].load = nodes[i].tie + sum_largest(shares + start, ends[i] - start, slots, &nodes[i].cutoff)
        start = ends[i]
    return 0


cdef inline void balance(Candidates& nodes, Edges& edges, int slots) noexcept nogil:
    """Splits each edge anew: each end carries up to its cutoff, and the excess levels their loads.

    Cutoffs are lowered first. Otherwise a hub, having passed on all its excess, could shed no more.
    """
    cdef size_t i
    cdef Edge edge
    cdef Candidate* u
    cdef Candidate* v
    cdef double excess, part
    for i in range(nodes.size()):
        nodes[i].cutoff *= 0.8
        nodes[i].load = nodes[i].tie + slots * nodes[i].cutoff
    for edge in edges:
        nodes[edge.u].load += positive(edge.share - nodes[edge.u].cutoff)
        nodes[edge.v].load += positive(edge.weight - edge.share - nodes[edge.v].cutoff)
    for i in range(edges.size()):
        edge = edges[i]
        u, v = &nodes[edge.u], &nodes[edge.v]
        u.load -= positive(edge.share - u.cutoff)
        v.load -= positive(edge.weight - edge.share - v.cutoff)
        excess = edge.weight - u.cutoff - v.cutoff
        if excess < 0:
            edges[i].share = edge.weight * (u.cutoff / (u.cutoff + v.cutoff))
            continue
        part = min(positive((excess + v.load - u.load) / 2), excess)
        edges[i].share = min(u.cutoff + part, edge.weight)
        u.load += part
        v.load += excess - part


cdef inline void reach_by_weights(Candidates& nodes, Edges& edges, int slots, int strangers) noexcept nogil:
    """Each candidate's tie plus its heaviest edges: the most it can weigh inside a set.

    The set takes at most `strangers` candidates that have no tie.
    """
    cdef size_t i
    cdef int side
    cdef bint to_stranger
    cdef Edge edge
    cdef Candidate* end
    for i in range(nodes.size()):
        nodes[i].reach, nodes[i].degree = nodes[i].tie, 0
        nodes[i].strangers = strangers - (nodes[i].tie == 0)
        if nodes[i].strangers < 0:
            nodes[i].reach = -INFINITY
    for edge in edges:
        for side in range(2):
            end = &nodes[edge.v if side else edge.u]
            to_stranger = nodes[edge.u if side else edge.v].tie == 0
            if end.degree < slots and end.strangers >= to_stranger:
                end.reach += edge.weight
                end.degree += 1
                end.strangers -= to_stranger


cdef inline void reach_by_shares(Candidates& nodes, Edges& edges, double least) noexcept nogil:
    """What each candidate can add to the r - 1 largest loads, the next of which is `least`.

    It has its share of an edge only if the other end comes too, which costs what that end's load
    falls short of `least`.
    """
    cdef size_t i
    cdef Edge edge
    for i in range(nodes.size()):
        nodes[i].reach = nodes[i].tie
    for edge in edges:
        nodes[edge.u].reach += positive(edge.share - positive(least - nodes[edge.v].load))
        nodes[edge.v].reach += positive(edge.weight - edge.share - positive(least - nodes[edge.u].load))
    for i in range(nodes.size()):
        nodes[i].reach = min(nodes[i].reach, nodes[i].load)


cdef inline int most_loaded(Candidates& nodes) noexcept nogil:
    """Neighbours of the chosen nodes count a little more: once they are used up, the ceilings prune."""
    cdef int i, best = 0
    cdef double load, best_load = 0
    for i in range(<int>nodes.size()):
        load = nodes[i].load * (1.25 if nodes[i].tie > 0 else 1)
        if load > best_load:
            best, best_load = i, load
    return best


cdef inline void compact(Candidates& nodes, Edges& edges) noexcept nogil:
    """Removes the marked candidates, with their edges."""
    cdef size_t i, kept = 0
    cdef Edge edge
    for i in range(nodes.size()):
        if nodes[i].place >= 0:
            nodes[i].place = kept
            kept += 1
    kept = 0
    for i in range(edges.size()):
        edge = edges[i]
        edge.u, edge.v = nodes[edge.u].place, nodes[edge.v].place
        if edge.u >= 0 and edge.v >= 0:
            edges[kept] = edge
            kept += 1
    edges.erase(edges.begin() + kept, edges.end())
    kept = 0
    for i in range(nodes.size()):
        if nodes[i].place >= 0:
            nodes[kept] = nodes[i]
            kept += 1
    nodes.erase(nodes.begin() + kept, nodes.end())
