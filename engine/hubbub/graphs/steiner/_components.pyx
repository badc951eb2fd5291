# cython: language_level=3, boundscheck=False, wraparound=False
"""Connected components by union-find."""

from libc.stdint cimport int32_t

import numpy as np


cdef inline int32_t find(int32_t* leaders, int32_t node) noexcept nogil:
    while leaders[node] != node:
        leaders[node] = leaders[leaders[node]]
        node = leaders[node]
    return node


def components(int32_t count, const int32_t[::1] sources, const int32_t[::1] targets):
    labels = np.arange(count, dtype=np.int32)
    cdef int32_t[::1] leaders = labels
    cdef int32_t node, one, other, found = 0
    cdef Py_ssize_t edge
    with nogil:
        for edge in range(sources.shape[0]):
            one, other = find(&leaders[0], sources[edge]), find(&leaders[0], targets[edge])
            leaders[max(one, other)] = min(one, other)
        # A leader precedes its followers, so it has its final number by the time they ask.
        for node in range(count):
            if leaders[node] == node:
                leaders[node] = found
                found += 1
            else:
                leaders[node] = leaders[leaders[node]]
    return labels
