# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""Gives each entity a small number, reused once it is forgotten. A key is known by a 64-bit digest."""

cimport cython
from cpython.conversion cimport PyOS_string_to_double
from cpython.unicode cimport PyUnicode_AsUTF8AndSize
from libc.string cimport memchr, memcpy

from hubbub.stories cimport _flat as flat
from hubbub.stories._flat cimport scrambled

import orjson


@cython.final
cdef class Names:
    def __init__(self):
        self.blocked_keys = []

    def __len__(self):
        return self.size()

    cdef size_t size(self) noexcept:
        return self.keys.size() - self.free.size()

    def key(self, size_t entity):
        return self.keys.at(entity).decode()

    def form(self, size_t entity):
        return self.forms.at(entity).decode()

    cdef void read(self, str lines, vector[Found]& found) except *:
        cdef Py_ssize_t size
        cdef const char* at = PyUnicode_AsUTF8AndSize(lines, &size)
        cdef const char* end = at + size
        cdef const char* prior
        cdef const char* position
        cdef Found entity
        found.clear()
        while at < end:
            entity.key, entity.form = at, after_next(c"\t", at, end)
            at = after_next(c"\t", entity.form, end)
            entity.key_size, entity.form_size = entity.form - entity.key - 1, at - entity.form - 1
            entity.digest = digest_of(entity.key, entity.key_size)
            flat.prefetch_key(self.numbers, entity.digest)
            prior = after_next(c"\t", at, end)
            position = after_next(c"\t", prior, end)
            at = after_next(c"\n", position, end)
            entity.prior, entity.in_text = self.parsed(prior, position - prior - 1), position[0] != c"-"
            if entity.key_size:
                found.push_back(entity)

    cdef double parsed(self, const char* prior, size_t size) except? -1:
        """The results are cached, since parsing is slow and there are only some hundreds of priors."""
        cdef uint64_t spelling = 0
        cdef char* rest
        if not 0 < size <= sizeof(spelling):
            return PyOS_string_to_double(prior, &rest, NULL)
        memcpy(&spelling, prior, size)
        cdef Parsed* known = &self.priors[scrambled(spelling) % PRIORS]
        if known.spelling != spelling:
            known.value = PyOS_string_to_double(prior, &rest, NULL)
            known.spelling = spelling
        return known.value

    cdef int32_t number(self, const Found& found, bint respell) except -2:
        """The entity's number, or -1 if it is blocked. With `respell` it takes this post's spelling."""
        cdef int32_t entity = flat.get(self.numbers, found.digest, 0)
        if entity < 0:
            if self.blocked.count(found.digest):
                return -1
            if self.free.empty():
                self.free.push_back(self.keys.size())
                self.keys.push_back(string())
                self.forms.push_back(string())
            entity, respell = self.free.back(), True
            self.free.pop_back()
            self.keys[entity].assign(found.key, found.key_size)
            flat.put(self.numbers, found.digest, entity, 0)
        if respell:
            self.forms[entity].assign(found.form, found.form_size)
        return entity

    cdef void release(self, int32_t entity) except *:
        flat.put(self.numbers, digest_of(self.keys[entity].data(), self.keys[entity].size()), -1, 0)
        string().swap(self.keys[entity])
        string().swap(self.forms[entity])
        self.free.push_back(entity)

    def block(self, keys):
        """Refuses these keys from now on. Returns those that have a number, for the caller to forget."""
        self.blocked_keys = sorted(keys)
        self.blocked = {digest_of(key, len(key)) for key in map(str.encode, keys)}
        return sorted({flat.get(self.numbers, digest, 0) for digest in self.blocked} - {-1})

    def dump(self):
        cdef string lines
        cdef size_t entity
        with nogil:
            for entity in range(self.keys.size()):
                lines.append(self.keys[entity]).push_back(c"\t")
                lines.append(self.forms[entity]).push_back(c"\n")
        return {"header": orjson.dumps([self.free, self.blocked_keys]), "lines": lines}

    def restore(self, sections):
        cdef bytes lines = sections["lines"]
        cdef size_t entity
        cdef string* key
        self.free, blocked = orjson.loads(sections["header"])
        lines.decode()  # This raises unless the bytes are UTF-8.
        rows = [line.split(b"\t") for line in lines.split(b"\n") if line]
        for name, form in rows:
            self.keys.push_back(name)
            self.forms.push_back(form)
        if sorted(self.free) != [entity for entity in range(self.keys.size()) if self.keys[entity].empty()]:
            raise ValueError("an entity is both free and in use")
        for entity in range(self.keys.size()):
            key = &self.keys[entity]
            if not key.empty():
                flat.put(self.numbers, digest_of(key.data(), key.size()), entity, 0)
        self.block(blocked)


cdef inline const char* after_next(char mark, const char* start, const char* end) except NULL:
    cdef const char* found = <const char*> memchr(start, mark, end - start)
    if found == NULL:
        raise ValueError("a line of entities lacks a field")
    return found + 1


cdef inline uint64_t digest_of(const char* key, size_t size) noexcept:
    """The same in every process, and never 0."""
    cdef uint64_t value = 0xCBF29CE484222325ULL
    cdef size_t place
    for place in range(size):
        value = (value ^ <unsigned char> key[place]) * 0x100000001B3ULL
    return scrambled(value) or 1
