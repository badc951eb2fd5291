# cython: language_level=3, boundscheck=False, wraparound=False
"""Remembers what `readings.py` made of each token, up to a bound."""

cimport cython
from cpython.list cimport PyList_GET_ITEM
from cpython.unicode cimport PyUnicode_READ_CHAR
from libc.stdint cimport uint64_t

from hubbub._prefetch cimport prefetch
from hubbub.text cimport _table as table
from hubbub.text._scanner cimport HASHTAG, WORD, digest_span, mixed

cdef enum:
    CACHE_LINE = 64
    ORDINARY_LENGTH = 32  # a longer token counts as several against the capacity


@cython.final
@cython.no_gc
cdef class Reading:
    """What one token means. Its form may be cut out of it, as `Merkel` is of `Merkel's`."""

    def __init__(
        self,
        str key not None,
        str form not None,
        prior,
        Use use,
        str spelling not None="",
        bint listed=False,
        bint cut_before=False,
        bint cut_after=False,
        tuple parts not None=(),
    ):
        self.key, self.form, self.use, self.parts = form if key == form else key, form, use, parts
        self.prior = self.frequency = prior
        self.identity, self.length = digest_span(key, 0, len(key)), len(key)
        self.spelling = digest_span(spelling, 0, len(spelling)) if spelling else 0
        self.listed, self.cut_before, self.cut_after = listed, cut_before, cut_after
        self.capitalised = len(form) > 0 and form[0].isupper()


@cython.final
cdef class Vocabulary:
    """One table for all languages. When it is full it starts afresh: common tokens are soon back."""

    def __cinit__(self, reader_of, Py_ssize_t capacity):
        if not 0 < capacity < table.VALUE_MASK:
            raise ValueError(f"the capacity must lie between 0 and {table.VALUE_MASK}, not {capacity}")
        self.reader_of, self.capacity = reader_of, capacity
        self.readers = {}
        self.forget()

    def __len__(self):
        return len(self.readings)

    cdef int speak(self, str language) except -1:
        """Chooses the language in which tokens are read from now on."""
        if language not in self.readers:
            self.readers[language] = self.reader_of(language)
        self.reader = self.readers[language]
        # Python's own hash differs from run to run, so no sender can prepare tokens that crowd one slot.
        self.salt = <uint64_t>hash(language)
        return 0

    cdef void expect(self, str text, const vector[Token]& tokens) except *:
        """Brings the tokens' readings into the cache together, which is faster than one after another."""
        cdef size_t index
        cdef int place
        self.expected.clear()
        for index in range(tokens.size()):
            if tokens[index].kind == WORD or tokens[index].kind == HASHTAG:
                self.expected.push_back(self.digest(text, tokens[index].start, tokens[index].end))
                prefetch(&self.places[table.home(self.places, self.expected.back())])
        for index in range(self.expected.size()):
            place = table.get(self.places, self.expected[index])
            if place >= 0:
                prefetch(<char*>PyList_GET_ITEM(self.readings, place))
                prefetch(<char*>PyList_GET_ITEM(self.readings, place) + CACHE_LINE)

    cdef uint64_t digest(self, str text, Py_ssize_t start, Py_ssize_t end) except? 0:
        cdef uint64_t digest = self.salt
        cdef Py_ssize_t index
        for index in range(start, end):
            digest = mixed(digest, <uint64_t>PyUnicode_READ_CHAR(text, index))
        return digest

    cdef Reading read(self, str text, Py_ssize_t start, Py_ssize_t end, bint is_tag):
        cdef uint64_t digest = self.digest(text, start, end)
        cdef Reading reading
        cdef int place = table.get(self.places, digest)
        if place >= 0:
            reading = <Reading>self.readings[place]
            prefetch(<void*>reading.key)
            prefetch(<void*>reading.prior)
            if reading.reader is self.reader and spells(reading.token, text, start, end):
                return reading
        token = text[start:end]
        reading = <Reading?>(self.reader.hashtag(token) if is_tag else self.reader.word(token))
        reading.token, reading.reader = reading.form if token == reading.form else token, self.reader
        if self.load >= self.capacity:
            self.forget()
        self.readings.append(reading)
        self.load += 1 + len(reading.token) // ORDINARY_LENGTH
        table.put(self.places, digest, len(self.readings) - 1)
        return reading

    cdef int forget(self) except -1:
        self.readings, self.load = untracked([]), 0
        table.reserve(self.places, self.capacity)
        return 0


cdef inline bint spells(str token, str text, Py_ssize_t start, Py_ssize_t end) except -1:
    cdef Py_ssize_t index
    if len(token) != end - start:
        return False
    for index in range(end - start):
        if PyUnicode_READ_CHAR(token, index) != PyUnicode_READ_CHAR(text, start + index):
            return False
    return True
