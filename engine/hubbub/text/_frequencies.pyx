# cython: language_level=3, boundscheck=False, wraparound=False
"""Word frequencies at about sixteen bytes a word, and a guess of a text's language from them.

Rarity is in centibels, as in wordfreq's files: a word of rarity r has frequency 10 ** (-r / 100).
"""

cimport cython
from libc.stdint cimport uint64_t
from libcpp.algorithm cimport max_element, sort
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from hubbub._memory cimport prefetch
from hubbub.text cimport _table as table
from hubbub.text._scanner cimport digest_span

cdef enum:
    UNLISTED = 650  # half a decade past the end of the lists
    VOTE_FLOOR = 430  # a word's vote is how far its rarity lies below this
    CHALLENGERS = 3

# Rounded, because a power may differ in its last bit between machines, and priors shape the feed.
cdef list frequency_at = [float(f"{10.0 ** (-rarity / 100):.2e}") for rarity in range(UNLISTED)]


@cython.final
cdef class Frequencies:
    """Built from lists of words, the r-th list holding those of rarity r."""

    def __cinit__(self, words_by_rarity):
        cdef list lists = list(words_by_rarity)[:UNLISTED]
        table.reserve(self.rarities, sum(map(len, lists)))
        # Rarest first, so that of two words that differ only in case the commoner stays.
        for rarity in reversed(range(len(lists))):
            for word in lists[rarity]:
                table.put(self.rarities, digest_span(<str?>word, 0, len(word)), rarity)

    def of(self, str word not None):
        """The word's share of all words, or 0 if it is not listed."""
        cdef int rarity = table.get(self.rarities, digest_span(word, 0, len(word)))
        return 0.0 if rarity < 0 else frequency_at[rarity]


@cython.final
cdef class Guesser:
    """Naive Bayes in two rounds, so that only likely languages have their whole list loaded.

    `commonest` gives each language's commonest words by rarity, and its first language is the favourite.
    Those words vote; the few languages that outpoll the favourite are then weighed against it on all words.
    A language's handicap is its own rarity among texts.
    """

    def __cinit__(self, dict commonest not None, dict handicaps not None, frequencies_of):
        cdef vector[pair[uint64_t, pair[int, int]]] cast  # word, language, weight
        cdef pair[uint64_t, pair[int, int]] vote
        cdef size_t index
        self.languages = list(commonest)
        self.handicaps = [handicaps[language] for language in commonest]
        self.frequencies_of = frequencies_of
        for language, words_by_rarity in enumerate(commonest.values()):
            for rarity, words in zip(range(VOTE_FLOOR), words_by_rarity):
                vote.second.first, vote.second.second = language, VOTE_FLOOR - rarity
                for word in words:
                    vote.first = digest_span(<str?>word, 0, len(word))
                    cast.push_back(vote)
        if not 0 < 2 * cast.size() < table.VALUE_MASK:
            raise ValueError(f"cannot guess languages from {cast.size()} words")
        sort(cast.begin(), cast.end())
        table.reserve(self.first_votes, cast.size())
        for index in range(cast.size()):
            if index == 0 or cast[index].first != cast[index - 1].first:
                self.votes.push_back(Vote(0, 0))
                table.put(self.first_votes, cast[index].first, self.votes.size())
            self.votes.push_back(Vote(cast[index].second.first, cast[index].second.second))
        self.votes.push_back(Vote(0, 0))

    cdef str guess(self, const vector[uint64_t]& words):
        """None if no word is common in any language."""
        cdef size_t index
        cdef int vote
        cdef bint voted = False
        # Loading a list lets other threads run, so the tally cannot be shared.
        cdef vector[long] tally = vector[long](len(self.languages))
        expect(self.first_votes, words)
        for index in range(words.size()):
            prefetch(self.votes.data() + table.get(self.first_votes, words[index]) + 1)
        for index in range(words.size()):
            vote = table.get(self.first_votes, words[index])
            while vote >= 0 and self.votes[vote].weight:
                tally[self.votes[vote].language] += self.votes[vote].weight
                vote, voted = vote + 1, True
        if not voted:
            return None
        # A vote says less than a word's full rarity, so only a quarter of the handicap counts in this round.
        for index in range(tally.size()):
            tally[index] -= self.handicaps[index] // 4

        cdef int winner = 0, challenger, turn
        cdef long least = 0, surprise
        for turn in range(<int>CHALLENGERS):
            challenger = max_element(tally.begin(), tally.end()) - tally.begin()
            if challenger == 0:
                break
            tally[challenger] = 0
            if turn == 0:
                least = self.surprise(0, words)
            surprise = self.surprise(challenger, words)
            if surprise < least:
                winner, least = challenger, surprise
        return self.languages[winner]

    cdef long surprise(self, int language, const vector[uint64_t]& words) except -1:
        cdef Frequencies frequencies = <Frequencies?>self.frequencies_of(self.languages[language])
        cdef long total = self.handicaps[language]
        cdef int rarity
        cdef size_t index
        expect(frequencies.rarities, words)
        for index in range(words.size()):
            rarity = table.get(frequencies.rarities, words[index])
            total += UNLISTED if rarity < 0 else rarity
        return total


cdef inline void expect(const Slots& slots, const vector[uint64_t]& words) noexcept:
    cdef size_t index
    for index in range(words.size()):
        prefetch(&slots[table.home(slots, words[index])])
