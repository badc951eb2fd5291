# cython: language_level=3, boundscheck=False, wraparound=False
"""Remembers what `readings.py` made of each token, up to a bound."""

cimport cython
from cpython.unicode cimport PyUnicode_AsUTF8AndSize, PyUnicode_READ_CHAR
from libc.stdint cimport UINT16_MAX, uint64_t
from libc.string cimport memcpy

from hubbub._memory cimport CACHE_LINE, prefetch
from hubbub.text cimport _table as table
from hubbub.text._scanner cimport HASHTAG, WORD, digest_span, mixed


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
        self.key, self.form, self.prior, self.use, self.spelling = key, form, prior, use, spelling
        self.listed, self.cut_before, self.cut_after, self.parts = listed, cut_before, cut_after, parts


@cython.final
cdef class Vocabulary:
    """One table for all languages. When it is full it starts afresh: common tokens are soon back.

    A token is known by a 64-bit digest. Its entry's place holds until the next post begins.
    """

    def __cinit__(self, reader_of, Py_ssize_t capacity):
        if not 0 < capacity < table.VALUE_MASK:
            raise ValueError(f"the capacity must lie between 0 and {table.VALUE_MASK}, not {capacity}")
        self.reader_of, self.capacity = reader_of, capacity
        self.readers, self.written_priors = {}, {}
        self.forget()

    def __len__(self):
        return self.size

    cdef int begin_post(self, str language) except -1:
        if language not in self.readers:
            self.readers[language] = self.reader_of(language)
        self.reader = self.readers[language]
        # Python's own hash differs from run to run, so no sender can prepare tokens that crowd one slot.
        self.salt = <uint64_t>hash(language)
        self.passing.clear()
        if self.size >= self.capacity or self.cells.size() >= table.VALUE_MASK:
            self.forget()
        return 0

    cdef void expect(self, str text, const vector[Token]& tokens) except *:
        """Brings the tokens' entries into the cache together, which is faster than one after another."""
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
                prefetch(&self.cells[place])
                prefetch(<char*>&self.cells[place] + CACHE_LINE)

    cdef uint64_t digest(self, str text, Py_ssize_t start, Py_ssize_t end) except? 0:
        cdef uint64_t digest = self.salt
        cdef Py_ssize_t index
        for index in range(start, end):
            digest = mixed(digest, <uint64_t>PyUnicode_READ_CHAR(text, index))
        return digest

    cdef Entry* entry(self, int place) noexcept:
        """The pointer lasts until the next token is read."""
        return <Entry*>(&self.cells[place] if place >= 0 else &self.passing[~place])

    cdef int read(self, str text, Py_ssize_t start, Py_ssize_t end, bint is_tag) except? -1:
        """The place of the token's entry."""
        cdef uint64_t digest = self.digest(text, start, end)
        cdef int place = table.get(self.places, digest)
        if place >= 0 and self.entry(place).digest == digest:
            return place
        token = text[start:end]
        place = self.store(self.cells, self.reader.hashtag(token) if is_tag else self.reader.word(token))
        self.entry(place).digest = digest
        if self.size < self.capacity and place < table.VALUE_MASK:
            table.put(self.places, digest, place)
            self.size += 1
        return place

    cdef int read_handle(self, str handle, prior) except? 0:
        """Mentions and cashtags seldom recur, so their entries are not remembered."""
        cdef Reading reading = Reading.__new__(Reading)
        reading.key, reading.form, reading.prior, reading.use = handle.lower(), handle, prior, Use.ENTITY
        return ~self.store(self.passing, reading)

    cdef int store(self, Cells& cells, Reading reading) except -1:
        cdef Py_ssize_t key_size, form_size, prior_size, parts_size
        prior_text = self.written_priors.get(reading.prior)
        if prior_text is None:
            prior_text = self.written_priors[reading.prior] = repr(reading.prior)
        parts_text = "\n".join(reading.parts) if reading.parts else ""
        cdef const char* key = PyUnicode_AsUTF8AndSize(reading.key, &key_size)
        cdef const char* form = PyUnicode_AsUTF8AndSize(reading.form, &form_size)
        cdef const char* prior = PyUnicode_AsUTF8AndSize(prior_text, &prior_size)
        cdef const char* parts = PyUnicode_AsUTF8AndSize(parts_text, &parts_size)
        cdef size_t place = cells.size(), size = key_size + form_size + prior_size + parts_size
        if size > UINT16_MAX:
            raise ValueError("a token's reading is too long to remember")
        cells.resize(place + 1 + (sizeof(Entry) + size - 1) // sizeof(Cell))
        cdef Entry* entry = <Entry*>&cells[place]
        entry.identity, entry.length = digest_span(reading.key, 0, len(reading.key)), len(reading.key)
        entry.spelling = digest_span(reading.spelling, 0, len(reading.spelling)) if reading.spelling else 0
        entry.frequency, entry.use, entry.listed = reading.prior, <int>reading.use, reading.listed
        entry.cut_before, entry.cut_after = reading.cut_before, reading.cut_after
        entry.capitalised = form_size > 0 and reading.form[0].isupper()
        entry.key_size, entry.form_size = key_size, form_size
        entry.prior_size, entry.parts_size = prior_size, parts_size
        memcpy(key_of(entry), key, key_size)
        memcpy(form_of(entry), form, form_size)
        memcpy(prior_of(entry), prior, prior_size)
        memcpy(parts_of(entry), parts, parts_size)
        return place

    cdef int forget(self) except -1:
        self.cells.clear()
        self.size = 0
        table.reserve(self.places, self.capacity)
        return 0
