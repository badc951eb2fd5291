# cython: language_level=3, boundscheck=False, wraparound=False
"""The loop over a batch's tokens: looks each one up, and keeps a post's best as its entities."""

cimport cython
from libc.stdint cimport uint64_t
from libcpp.algorithm cimport find, sort
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from hubbub.text._frequencies cimport Guesser
from hubbub.text._scanner cimport HASHTAG, LINK, MENTION, NUMBER, RUN, WORD, Token, digest_span, mixed, scan
from hubbub.text._vocabulary cimport Reading, Use, Vocabulary, untracked

from hubbub.text.characters import KANA, script_of
from hubbub.text.languages import ENGLISH, LANGUAGE_OF_SCRIPT, guesser
from hubbub_schemas.extraction import NO_POSITION, Extraction, FoundEntity
from hubbub_schemas.posts import MAX_NAME_LENGTH

cdef enum Group:
    TAGS
    MENTIONS
    WORDS
    PARTS

cdef enum:
    FINGERPRINT_BITS = 53  # what a JSON number holds exactly
    SHORTEST_CUT_TEXT = 130  # Twitter cut texts at 140 characters, often inside a word
    LONGEST_CUT_TAIL = 32  # an ellipsis and a short link

cdef struct Candidate:
    Group group
    int position
    int reading  # its index in Lexer.held
    int lead  # the index of a common word that opens its name, or -1
    int trail  # and of one that ends it
    bint named
    bint kept

cdef object new_tuple = tuple.__new__
cdef int no_position = NO_POSITION
cdef Py_ssize_t longest_name = MAX_NAME_LENGTH
# `RT @name` and `via @name` say where a text came from, not what it is about.
cdef uint64_t RT = digest_span("rt", 0, 2), VIA = digest_span("via", 0, 3)


@cython.final
cdef class Lexer:
    """Not for two threads at once: it keeps the post in hand in its own buffers."""

    cdef Vocabulary vocabulary
    cdef int most_words, most_tags, most_mentions
    cdef object handle_prior

    cdef vector[Token] tokens
    cdef vector[uint64_t] digests, keys
    cdef vector[Candidate] candidates
    cdef vector[pair[pair[double, int], int]] order
    cdef list held
    cdef uint64_t fingerprint, mention_print, last_spelling
    cdef int position, lead, words, capitals, tags, mentions, links

    def __cinit__(
        self,
        Vocabulary vocabulary not None,
        *,
        int most_words,
        int most_tags,
        int most_mentions,
        handle_prior,
    ):
        self.vocabulary, self.handle_prior = vocabulary, handle_prior
        self.most_words, self.most_tags, self.most_mentions = most_words, most_tags, most_mentions

    def extract(self, list texts not None, list languages not None, list tags not None):
        """A language of None is guessed."""
        posts = zip(texts, languages, tags, strict=True)
        return [self.extract_one(<str?>text, language, own_tags) for text, language, own_tags in posts]

    cdef object extract_one(self, str text, str language, tags):
        scan(text, self.tokens)
        language = language or self.guess(text)
        self.vocabulary.speak(language)
        self.vocabulary.expect(text, self.tokens)
        self.held = []
        self.candidates.clear()
        self.fingerprint = self.mention_print = self.last_spelling = 0
        self.position = self.lead = -1
        self.words = self.capitals = self.tags = self.mentions = self.links = 0
        self.walk(text, self.given_tags(tags) if tags else None)
        cdef uint64_t fingerprint = (self.fingerprint or self.mention_print) >> (64 - FINGERPRINT_BITS)
        fields = self.entities(), fingerprint, language, self.words, self.tags, self.mentions, self.links
        return untracked(new_tuple(Extraction, fields))

    cdef str guess(self, str text):
        cdef Token token
        cdef Py_ssize_t unspaced = 0, spaced = 0, longest = 0, first = 0
        self.digests.clear()
        for token in self.tokens:
            if token.kind == WORD:
                self.digests.push_back(digest_span(text, token.start, token.end))
                spaced += token.end - token.start
                if token.end - token.start > longest:
                    longest, first = token.end - token.start, token.start
            elif token.kind == HASHTAG:
                self.digests.push_back(digest_span(text, token.start + 1, token.end))
            elif token.kind == RUN:
                unspaced += token.end - token.start
        # One character of Japanese or Chinese says about as much as three letters.
        if 3 * unspaced > spaced:
            return "ja" if KANA.search(text) else "zh"
        language = (<Guesser>guesser()).guess(self.digests)
        if language is None and longest and not text.isascii():
            language = LANGUAGE_OF_SCRIPT.get(script_of(text[first]))
        return language or ENGLISH

    cdef dict given_tags(self, tags):
        cdef Reading reading
        cdef dict by_key = {}
        for tag in tags:
            tag = "#" + tag.lstrip("#＃")
            reading = self.vocabulary.read(tag, 0, len(tag), True)
            by_key.setdefault(reading.key, reading)
        return by_key

    cdef int walk(self, str text, dict given) except -1:
        """Makes candidates of the tokens. `given` holds the source's own tags, which overrule the text's."""
        cdef Token token
        cdef Reading reading
        cdef dict unwritten = None if given is None else given.copy()
        for token in self.tokens:
            if not token.joined:
                self.leave_gap()
            if token.kind == LINK:
                self.links += 1
            elif token.kind == NUMBER or (token.kind != RUN and is_cut_short(text, token.end)):
                self.leave_gap()
            elif token.kind == WORD:
                self.add_word(self.vocabulary.read(text, token.start, token.end, False), token.opens_sentence)
            elif token.kind == RUN:
                self.add_run(text[token.start:token.end])
            elif token.kind != HASHTAG:
                self.add_handle(text[token.start:token.end], token.kind == MENTION)
            else:
                reading = self.vocabulary.read(text, token.start, token.end, True)
                if given is None:
                    self.add_tag(reading, True)
                elif reading.key in given:
                    unwritten.pop(reading.key, None)
                    self.add_tag(reading, True)
                else:
                    self.add_run(text[token.start + 1:token.end])
        if given is not None:
            for reading in unwritten.values():
                self.add_tag(reading, False)
        return 0

    cdef void leave_gap(self) noexcept:
        self.position += self.position >= 0
        self.lead = -1

    cdef void step(self, uint64_t spelling) noexcept:
        self.position += 1
        self.lead, self.last_spelling = -1, spelling
        if spelling and spelling != RT and spelling != VIA:
            self.fingerprint = mixed(self.fingerprint, spelling)

    cdef int add(self, Group group, Reading reading, int position, bint named=False, int lead=-1) except -1:
        self.candidates.push_back(Candidate(group, position, len(self.held), lead, -1, named, False))
        self.held.append(reading)
        return 0

    cdef int add_word(self, Reading reading, bint opens_sentence) except -1:
        if reading.cut_before:
            self.leave_gap()
        cdef int lead = self.lead
        self.step(reading.spelling)
        self.words += 1
        self.capitals += reading.capitalised
        if reading.use == Use.ENTITY:
            named = reading.capitalised and not (opens_sentence and reading.listed)
            # A sentence's first word is a name after all when another follows it: Lance Armstrong.
            if named and self.follows_capital():
                self.candidates.back().named = True
            self.add(WORDS, reading, self.position, named, lead)
        elif reading.use == Use.IN_NAMES and reading.capitalised and not opens_sentence:
            if self.follows_capital() and self.candidates.back().named:
                self.candidates.back().trail = len(self.held)
            else:
                self.lead = len(self.held)
            self.held.append(reading)
        if reading.cut_after:
            self.leave_gap()
        return 0

    cdef bint follows_capital(self) except -1:
        if self.candidates.empty() or self.candidates.back().position != self.position - 1:
            return False
        return (<Reading>self.held[self.candidates.back().reading]).capitalised

    cdef int add_run(self, str run) except -1:
        for word in self.vocabulary.reader.segment(run):
            self.add_word(self.vocabulary.read(word, 0, len(word), False), False)
        return 0

    cdef int add_tag(self, Reading reading, bint in_text) except -1:
        cdef Reading part
        self.step(reading.spelling)
        self.tags += 1
        if reading.use == Use.ENTITY:
            self.add(TAGS, reading, self.position if in_text else no_position)
        if self.tags <= self.most_tags:
            for word in reading.parts:
                part = self.vocabulary.read(word, 0, len(word), False)
                if part.use == Use.ENTITY:
                    self.add(PARTS, part, no_position)
        return 0

    cdef int add_handle(self, str written, bint is_mention) except -1:
        """Mentions and cashtags. They are ASCII and seldom recur, so they are not remembered."""
        cdef Reading reading = Reading.__new__(Reading)
        cdef bint is_credit = is_mention and (self.last_spelling == RT or self.last_spelling == VIA)
        reading.form = written if written[0] in "@$" else "@" + written[1:]
        reading.identity = digest_span(reading.form, 0, len(written))
        if is_mention:
            self.step(0)
            self.mentions += 1
            self.mention_print = mixed(self.mention_print, reading.identity)
        else:
            self.step(reading.identity)
            self.tags += 1
        if not is_credit and len(written) <= longest_name:
            reading.key, reading.prior = reading.form.lower(), self.handle_prior
            self.add(MENTIONS if is_mention else TAGS, reading, self.position)
        return 0

    cdef tuple entities(self):
        self.keys.clear()
        self.keep(TAGS, self.most_tags)
        self.keep(MENTIONS, self.most_mentions)
        self.keep(PARTS, self.most_words - self.keep(WORDS, self.most_words))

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
                kind = "hashtag" if reading.form[0] == "#" else "cashtag"
            elif candidate.named and (cased or not reading.listed):
                kind = "name"
                if cased and candidate.lead >= 0:
                    form = f"{(<Reading>self.held[candidate.lead]).form} {form}"
                if cased and candidate.trail >= 0:
                    form = f"{form} {(<Reading>self.held[candidate.trail]).form}"
            fields = reading.key, form, kind, reading.prior, candidate.position
            entities.append(untracked(new_tuple(FoundEntity, fields)))
        return untracked(tuple(entities)) if entities else ()

    cdef int keep(self, Group group, int most) except -1:
        """Keeps up to `most` new keys: the first tags or mentions, or the rarest and then longest words."""
        cdef Reading reading
        cdef size_t index
        cdef int kept = 0
        cdef pair[pair[double, int], int] rank
        self.order.clear()
        for index in range(self.candidates.size()):
            if self.candidates[index].group == group:
                reading = <Reading>self.held[self.candidates[index].reading]
                rank.first.first, rank.first.second, rank.second = reading.frequency, -reading.length, index
                self.order.push_back(rank)
        if (group == WORDS or group == PARTS) and self.order.size() > <size_t>most:
            sort(self.order.begin(), self.order.end())
        for rank in self.order:
            if kept == most:
                break
            reading = <Reading>self.held[self.candidates[rank.second].reading]
            if find(self.keys.begin(), self.keys.end(), reading.identity) == self.keys.end():
                self.keys.push_back(reading.identity)
                self.candidates[rank.second].kept = True
                kept += 1
        return kept


cdef bint is_cut_short(str text, Py_ssize_t end) except -1:
    """Whether only an ellipsis, and perhaps a link, follows in a text of the length at which sources cut."""
    if len(text) < SHORTEST_CUT_TEXT or not 0 < len(text) - end <= LONGEST_CUT_TAIL or text[end] not in ".…":
        return False
    rest = text[end:].replace("…", "...")
    return rest.rstrip() == "..." or rest.startswith("... http")
