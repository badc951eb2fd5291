cimport cython
from libc.stdint cimport int32_t, uint64_t
from libcpp.string cimport string
from libcpp.unordered_set cimport unordered_set
from libcpp.vector cimport vector

from hubbub._memory cimport Huge
from hubbub.stories._flat cimport Flat


# One entity of a post. Its pointers lead into the post's `Extraction.lines`.
cdef struct Found:
    const char* key
    const char* form
    size_t key_size, form_size
    uint64_t digest
    double prior
    bint in_text


cdef enum:
    PRIORS = 2048


cdef struct Parsed:
    uint64_t spelling
    double value


@cython.final
cdef class Names:
    cdef Flat numbers
    cdef vector[string, Huge[string]] keys, forms
    cdef vector[int32_t] free
    cdef unordered_set[uint64_t] blocked
    cdef list blocked_keys
    cdef Parsed priors[PRIORS]

    cdef size_t size(self) noexcept
    cdef void read(self, str lines, vector[Found]& found) except *
    cdef double parsed(self, const char* prior, size_t size) except? -1
    cdef int32_t number(self, const Found& found, bint respell) except -2
    cdef void release(self, int32_t entity) except *
