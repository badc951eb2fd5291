# cython: language_level=3, boundscheck=False, wraparound=False
"""The loop over a batch's tokens: looks each one up, and keeps a post's best as its entities.

What a token means is decided in `readings.py`, once for each spelling.
"""

cimport cython
from libc.stdint cimport uint64_t
from libcpp.algorithm cimport sort
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from hubbub.text._frequencies cimport Guesser
from hubbub.text._scanner cimport HASHTAG, LINK, MENTION, RUN, WORD, Token, digest_span, scan

from hubbub.text.characters import KANA, script_of
from hubbub.text.languages import ENGLISH, LANGUAGE_OF_SCRIPT, guesser
from hubbub_schemas.extraction import NO_POSITION, Extraction, FoundEntity
from hubbub_schemas.posts import MAX_NAME_LENGTH


cpdef enum class Use:
    NONE  # a stop word, a number
    IN_NAMES  # too common to be an entity, but shown as the start of a name: New York
    ENTITY


cdef enum Group:
    TAGS
    MENTIONS
    WORDS
    PARTS

cdef enum:
    FINGERPRINT_BITS = 53  # what a JSON number holds exactly
    LINK_SPAN = 32
    SHORTEST_CUT_TEXT = 130  # Twitter cut texts at 140 characters, often inside a word
    ENTRY_OVERHEAD = 32  # what remembering a token costs beside its own characters

cdef object new_tuple = tuple.__new__
cdef Py_ssize_t longest_name = MAX_NAME_LENGTH


@cython.final
@cython.no_gc
cdef class Reading:
    cdef readonly str key, form
    cdef readonly Use use
    cdef readonly object prior
    cdef double frequency
    cdef uint64_t spelling  # its share in a fingerprint; 0 for none
    cdef bint listed, trimmed, capitalised
    cdef tuple parts

    def __init__(
        self, str key not None, str form not None, prior, Use use, str spelling not None="",
        bint listed=False, bint trimmed=False, tuple parts not None=(),
    ):
        self.key, self.form, self.use, self.parts = key, form, use, parts
        self.prior = self.frequency = prior
        self.spelling = digest_span(spelling, 0, len(spelling)) if spelling else 0
        self.listed, self.trimmed = listed, trimmed
        self.capitalised = len(form) > 0 and form[0].isupper()


cdef struct Candidate:
    Group group
    int position
    int reading  # its index in Lexer.held
    int lead  # the index of a common word that opens its name, or -1
    bint named
    bint kept


@cython.final
cdef class Lexer:
    """Not for two threads at once: it keeps the post in hand in its own buffers."""

    cdef object reader_of
    cdef int most_words, most_tags, most_mentions
    cdef double handle_prior
    cdef dict memories  # language -> (its reader, token -> Reading)
    cdef readonly Py_ssize_t remembered
    cdef Py_ssize_t memory

    cdef object reader
    cdef dict readings
    cdef vector[Token] tokens
    cdef vector[uint64_t] digests
    cdef vector[Candidate] candidates
    cdef vector[pair[pair[double, int], int]] order
    cdef list held
    cdef uint64_t fingerprint, mention_print
    cdef int position, lead, words, capitals, tags, mentions, links

    def __init__(
        self, reader_of, *, int most_words, int most_tags, int most_mentions, double handle_prior,
        Py_ssize_t memory,
    ):
        self.reader_of, self.handle_prior, self.memory = reader_of, handle_prior, memory
        self.most_words, self.most_tags, self.most_mentions = most_words, most_tags, most_mentions
        self.memories = {}

    def extract(self, list texts not None, list languages not None, list tags not None):
        """A language of None is guessed."""
        posts = zip(texts, languages, tags, strict=True)
        return [self.extract_one(text, language, own_tags) for text, language, own_tags in posts]

    cdef object extract_one(self, str text, str language, tags):
        if text is None:
            raise TypeError("a text must be a string")
        scan(text, self.tokens)
        language = language or self.guess(text)
        self.begin(language)
        self.walk(text, self.given_tags(tags) if tags else None)
        cdef uint64_t fingerprint = (self.fingerprint or self.mention_print) >> (64 - FINGERPRINT_BITS)
        return new_tuple(
            Extraction, (self.choose(), fingerprint, language, self.words, self.tags, self.mentions, self.links)
        )

    cdef str guess(self, str text):
        cdef Token token
        cdef Py_ssize_t unspaced = 0, spaced = 0, last = -1
        self.digests.clear()
        for token in self.tokens:
            if token.kind == WORD and not text[token.start].isdigit():
                self.digests.push_back(digest_span(text, token.start, token.end))
                spaced += token.end - token.start
                last = token.start
            elif token.kind == RUN:
                unspaced += token.end - token.start
        # One character of Japanese or Chinese says about as much as three letters.
        if 3 * unspaced > spaced:
            return "ja" if KANA.search(text) else "zh"
        language = (<Guesser>guesser()).guess(self.digests)
        if language is None and last >= 0:
            language = LANGUAGE_OF_SCRIPT.get(script_of(text[last]))
        return language or ENGLISH

    cdef int begin(self, str language) except -1:
        if self.remembered > self.memory:
            self.memories.clear()
            self.remembered = 0
        if language not in self.memories:
            self.memories[language] = self.reader_of(language), {}
        self.reader, self.readings = self.memories[language]
        self.held = []
        self.candidates.clear()
        self.fingerprint = self.mention_print = 0
        self.position = self.lead = -1
        self.words = self.capitals = self.tags = self.mentions = self.links = 0
        return 0

    cdef Reading read(self, str token, bint is_tag):
        reading = self.readings.get(token)
        if reading is None:
            reading = <Reading?>(self.reader.hashtag(token) if is_tag else self.reader.word(token))
            self.readings[token] = reading
            self.remembered += (len(token) + ENTRY_OVERHEAD) * (2 if (<Reading>reading).parts else 1)
        return <Reading>reading

    cdef dict given_tags(self, tags):
        cdef Reading reading
        cdef dict by_key = {}
        for tag in tags:
            reading = self.read("#" + tag.lstrip("#＃"), True)
            by_key.setdefault(reading.key, reading)
        return by_key

    cdef int walk(self, str text, dict given) except -1:
        """Makes candidates of the tokens. `given` holds the source's own tags, which overrule the text's."""
        cdef Token token
        cdef Reading reading
        cdef size_t index
        cdef set written = None if given is None else set()
        for index in range(self.tokens.size()):
            token = self.tokens[index]
            if not token.joined:
                self.leave_gap()
            if token.kind == LINK:
                self.links += 1
                continue
            piece = text[token.start:token.end]
            if token.kind == WORD:
                reading = self.read(piece, False)
                if reading.listed or not is_cut_short(text, token.end):
                    self.add_word(reading, token.opens_sentence)
            elif token.kind == RUN:
                self.add_run(piece)
            elif token.kind != HASHTAG:
                self.add_handle(piece, token.kind == MENTION, self.is_credit(text, index))
            elif given is None:
                if not is_cut_short(text, token.end):
                    self.add_tag(self.read(piece, True), True)
            else:
                reading = self.read(piece, True)
                if reading.key in given:
                    written.add(reading.key)
                    self.add_tag(reading, True)
                else:
                    self.add_run(piece[1:])
        if given is not None:
            for key, reading in given.items():
                if key not in written:
                    self.add_tag(reading, False)
        return 0

    cdef bint is_credit(self, str text, size_t index) except -1:
        """`RT @name` and `via @name` say where a text came from, not what it is about."""
        if index == 0 or self.tokens[index - 1].end - self.tokens[index - 1].start > 3:
            return False
        return text[self.tokens[index - 1].start:self.tokens[index - 1].end].lower() in ("rt", "via", "vía")

    cdef void leave_gap(self) noexcept:
        self.position += self.position >= 0
        self.lead = -1

    cdef int add(self, Group group, Reading reading, int position, bint named=False) except -1:
        self.candidates.push_back(
            Candidate(group, position, len(self.held), self.lead if named else -1, named, False)
        )
        self.held.append(reading)
        return 0

    cdef int add_word(self, Reading reading, bint opens_sentence) except -1:
        self.position += 1
        self.words += reading.spelling != 0
        self.capitals += reading.capitalised
        if self.fingerprint or reading.key != "rt":
            self.fingerprint = mixed(self.fingerprint, reading.spelling)
        if reading.use == Use.ENTITY:
            self.add(WORDS, reading, self.position, reading.capitalised and not (opens_sentence and reading.listed))
        self.lead = -1
        if reading.trimmed:
            self.leave_gap()
        elif reading.use == Use.IN_NAMES and reading.capitalised and not opens_sentence:
            self.lead = len(self.held)
            self.held.append(reading)
        return 0

    cdef int add_run(self, str run) except -1:
        for word in self.reader.segment(run):
            self.add_word(self.read(word, False), False)
        return 0

    cdef int add_tag(self, Reading reading, bint in_text) except -1:
        cdef Reading part
        self.position += 1
        self.lead = -1
        self.tags += 1
        self.fingerprint = mixed(self.fingerprint, reading.spelling)
        if reading.use == Use.ENTITY:
            self.add(TAGS, reading, self.position if in_text else NO_POSITION)
        if self.tags <= self.most_tags:
            for word in reading.parts:
                part = self.read(word, False)
                if part.use == Use.ENTITY:
                    self.add(PARTS, part, NO_POSITION)
        return 0

    cdef int add_handle(self, str written, bint is_mention, bint is_credit) except -1:
        """Mentions and cashtags. They are ASCII and seldom recur, so they are not remembered."""
        cdef Reading reading = Reading.__new__(Reading)
        cdef uint64_t spelling = digest_span(written, 1, len(written))
        self.position += 1
        self.lead = -1
        if is_mention:
            self.mentions += 1
            self.mention_print = mixed(self.mention_print, spelling)
        else:
            self.tags += 1
            self.fingerprint = mixed(self.fingerprint, spelling)
        if not is_credit and len(written) <= longest_name:
            reading.form = "@" + written[1:] if is_mention else written
            reading.key, reading.prior = reading.form.lower(), self.handle_prior
            self.add(MENTIONS if is_mention else TAGS, reading, self.position)
        return 0

    cdef tuple choose(self):
        cdef set keys = set()
        self.keep(TAGS, self.most_tags, keys)
        self.keep(MENTIONS, self.most_mentions, keys)
        self.keep(PARTS, self.most_words - self.keep(WORDS, self.most_words, keys), keys)

        # Capitals mark no names in a headline's title case, or in shouting.
        cdef bint cased = self.words < 4 or 4 * self.capitals < 3 * self.words
        cdef list entities = []
        cdef Candidate candidate
        cdef Reading reading
        for candidate in self.candidates:
            if not candidate.kept:
                continue
            reading = <Reading>self.held[candidate.reading]
            form, kind = reading.form, "word"
            if candidate.group == MENTIONS:
                kind = "mention"
            elif candidate.group == TAGS:
                kind = "hashtag" if form[0] == "#" else "cashtag"
            elif candidate.named and (cased or not reading.listed):
                kind = "name"
                if cased and candidate.lead >= 0:
                    form = f"{(<Reading>self.held[candidate.lead]).form} {form}"
            entities.append(new_tuple(FoundEntity, (reading.key, form, kind, reading.prior, candidate.position)))
        return tuple(entities)

    cdef int keep(self, Group group, int most, set keys) except -1:
        """Keeps up to `most` new keys of a group: the first tags and mentions, the rarest and longest words."""
        cdef Reading reading
        cdef size_t index
        cdef int kept = 0
        cdef pair[pair[double, int], int] rank
        self.order.clear()
        for index in range(self.candidates.size()):
            if self.candidates[index].group == group:
                reading = <Reading>self.held[self.candidates[index].reading]
                rank.first.first, rank.first.second = reading.frequency, -len(reading.key)
                rank.second = index
                self.order.push_back(rank)
        if group == WORDS or group == PARTS:
            sort(self.order.begin(), self.order.end())
        for rank in self.order:
            if kept == most:
                break
            key = (<Reading>self.held[self.candidates[rank.second].reading]).key
            if key not in keys:
                keys.add(key)
                self.candidates[rank.second].kept = True
                kept += 1
        return kept


cdef inline uint64_t mixed(uint64_t state, uint64_t spelling) noexcept:
    return (state ^ (state >> 31) ^ spelling) * 0x9E3779B97F4A7C15ULL if spelling else state


cdef bint is_cut_short(str text, Py_ssize_t end) except -1:
    """Whether only an ellipsis, and perhaps a link, follows in a text of the length at which sources cut."""
    if len(text) < SHORTEST_CUT_TEXT or not 0 < len(text) - end <= LINK_SPAN or text[end] not in ".…":
        return False
    rest = text[end:].replace("…", "...")
    return rest.rstrip() == "..." or rest.startswith("... http")
