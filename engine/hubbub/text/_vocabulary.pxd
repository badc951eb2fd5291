from libc.stdint cimport uint8_t, uint16_t, uint64_t
from libcpp.vector cimport vector

from hubbub._memory cimport Huge
from hubbub.text._scanner cimport Token
from hubbub.text._table cimport Slots


cpdef enum class Use:
    NONE  # a stop word, a number
    IN_NAMES  # too common to be an entity, but shown as part of a name: New York, White House
    ENTITY


# A reading as it is remembered. Its key, form, prior and parts follow it in memory, as UTF-8.
cdef struct Entry:
    uint64_t digest  # of the token and its language
    uint64_t identity  # a digest of the key
    uint64_t spelling  # its share in a fingerprint; 0 for none
    double frequency
    uint16_t length  # of the key, in characters
    uint16_t key_size, form_size, parts_size
    uint8_t prior_size, use, listed, cut_before, cut_after, capitalised


cdef struct Cell:
    uint64_t room[4]


ctypedef vector[Cell, Huge[Cell]] Cells


cdef inline char* key_of(Entry* entry) noexcept:
    return <char*>(entry + 1)


cdef inline char* form_of(Entry* entry) noexcept:
    return key_of(entry) + entry.key_size


cdef inline char* prior_of(Entry* entry) noexcept:
    return form_of(entry) + entry.form_size


cdef inline char* parts_of(Entry* entry) noexcept:
    return prior_of(entry) + entry.prior_size


cdef class Reading:
    cdef readonly str key, form
    cdef readonly object prior
    cdef readonly Use use
    cdef str spelling
    cdef bint listed, cut_before, cut_after
    cdef tuple parts


cdef class Vocabulary:
    cdef object reader_of
    cdef dict readers, written_priors
    cdef readonly object reader
    cdef uint64_t salt
    cdef Slots places
    cdef vector[uint64_t] expected
    cdef Cells cells, passing
    cdef Py_ssize_t capacity, size

    cdef int begin_post(self, str language) except -1
    cdef void expect(self, str text, const vector[Token]& tokens) except *
    cdef uint64_t digest(self, str text, Py_ssize_t start, Py_ssize_t end) except? 0
    cdef Entry* entry(self, int place) noexcept
    cdef int read(self, str text, Py_ssize_t start, Py_ssize_t end, bint is_tag) except? -1
    cdef int read_handle(self, str handle, prior) except? 0
    cdef int store(self, Cells& cells, Reading reading) except -1
    cdef int forget(self) except -1
