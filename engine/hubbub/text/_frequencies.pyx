# cython: language_level=3, boundscheck=False, wraparound=False
"""Word frequencies at eight bytes a word, and a guess of a text's language from them.

Rarity is in centibels, as in wordfreq's files: a word of rarity r has frequency 10 ** (-r / 100).
"""

from cython.operator cimport dereference
from libc.math cimport pow
from libc.stdint cimport uint64_t
from libcpp.algorithm cimport lower_bound, max_element, sort
from libcpp.vector cimport vector

from hubbub.text._scanner cimport digest_span

cdef enum:
    RARITY_MASK = 1023  # an entry is a word's digest with its rarity in the low ten bits
    UNLISTED = 650  # half a decade past the end of the lists
    VOTE_FLOOR = 430
    CHALLENGERS = 3
    HEAD_START = 250

# From a table, because `pow` may round differently between machines and priors end up in the feed.
cdef double frequency_at[RARITY_MASK + 1]
for rarity in range(RARITY_MASK + 1):
    frequency_at[rarity] = float(f"{pow(10, -rarity / 100):.2e}")


cdef class Frequencies:
    """Built from lists of words, the r-th list holding those of rarity r."""

    def __init__(self, words_by_rarity):
        cdef str word
        cdef uint64_t rarity
        for rarity, words in zip(range(UNLISTED), words_by_rarity):
            for word in words:
                self.entries.push_back(digest_span(word, 0, len(word)) & ~<uint64_t>RARITY_MASK | rarity)
        sort(self.entries.begin(), self.entries.end())

    def of(self, str word not None):
        """The word's share of all words, or 0 if it is not listed."""
        cdef int rarity = self.rarity(digest_span(word, 0, len(word)))
        return 0.0 if rarity == UNLISTED else frequency_at[rarity]

    cdef int rarity(self, uint64_t digest) noexcept:
        digest &= ~<uint64_t>RARITY_MASK
        cdef vector[uint64_t].iterator found = lower_bound(self.entries.begin(), self.entries.end(), digest)
        if found == self.entries.end() or dereference(found) - digest > RARITY_MASK:
            return UNLISTED
        return dereference(found) - digest


cdef class Guesser:
    """Naive Bayes in two rounds, so that only likely languages have their whole list loaded.

    `commonest` gives each language's commonest words by rarity, and its first language is the favourite.
    Those words vote; the few languages that outpoll the favourite are then weighed against it on all words.
    """

    def __init__(self, dict commonest not None, frequencies_of):
        cdef str word
        cdef int language, rarity
        if not commonest:
            raise ValueError("there must be a language to guess")
        self.languages = list(commonest)
        self.frequencies_of = frequencies_of
        for language, words_by_rarity in enumerate(commonest.values()):
            for rarity, words in zip(range(VOTE_FLOOR), words_by_rarity):
                for word in words:
                    self.votes[digest_span(word, 0, len(word))].push_back(Vote(language, VOTE_FLOOR - rarity))

    cdef str guess(self, const vector[uint64_t]& words):
        """None if no word is common in any language."""
        cdef size_t index
        cdef Vote vote
        cdef bint voted = False
        self.tally.assign(len(self.languages), 0)
        for index in range(words.size()):
            found = self.votes.find(words[index])
            if found != self.votes.end():
                voted = True
                for vote in dereference(found).second:
                    self.tally[vote.language] += vote.weight
        if not voted:
            return None

        cdef int winner = 0, challenger, turn
        cdef long least = 0, surprise
        for turn in range(<int>CHALLENGERS):
            challenger = max_element(self.tally.begin(), self.tally.end()) - self.tally.begin()
            if challenger == 0:
                break
            self.tally[challenger] = 0
            if turn == 0:
                least = self.surprise(0, words) - HEAD_START
            surprise = self.surprise(challenger, words)
            if surprise < least:
                winner, least = challenger, surprise
        return self.languages[winner]

    cdef long surprise(self, int language, const vector[uint64_t]& words) except -1:
        cdef Frequencies frequencies = <Frequencies?>self.frequencies_of(self.languages[language])
        cdef long total = 0
        cdef size_t index
        for index in range(words.size()):
            total += frequencies.rarity(words[index])
        return total
