from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from hubbub.text._scanner cimport Token


cdef extern from "Python.h":
    void PyObject_GC_UnTrack(object container)


cdef inline object untracked(object plain_values):
    """For a container that can be in no cycle. The collector's passes would take a fifth of the time."""
    PyObject_GC_UnTrack(plain_values)
    return plain_values


cpdef enum class Use:
    NONE  # a stop word, a number
    IN_NAMES  # too common to be an entity, but shown as part of a name: New York, White House
    ENTITY


cdef class Reading:
    cdef readonly str key, form
    cdef readonly object prior
    cdef readonly Use use
    cdef bint listed, cut_before, cut_after, capitalised
    cdef int length
    cdef double frequency
    cdef uint64_t identity  # a digest of the key
    cdef uint64_t spelling  # its share in a fingerprint; 0 for none
    cdef tuple parts
    cdef str token
    cdef object reader


cdef class Vocabulary:
    cdef object reader_of
    cdef dict readers
    cdef readonly object reader
    cdef uint64_t salt
    cdef vector[uint64_t] places, expected
    cdef list readings
    cdef Py_ssize_t capacity, load

    cdef int speak(self, str language) except -1
    cdef void expect(self, str text, const vector[Token]& tokens) except *
    cdef uint64_t digest(self, str text, Py_ssize_t start, Py_ssize_t end) except? 0
    cdef Reading read(self, str text, Py_ssize_t start, Py_ssize_t end, bint is_tag)
    cdef int forget(self) except -1
