# cython: language_level=3, boundscheck=False, wraparound=False
"""The loop over a post's tokens: looks each one up, and keeps the best as its entities."""

cimport cython
from libc.stdint cimport uint64_t
from libcpp.algorithm cimport find, sort
from libcpp.string cimport string, to_string
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from hubbub.text._frequencies cimport Guesser
from hubbub.text._scanner cimport HASHTAG, LINK, MENTION, NUMBER, RUN, WORD, Token, digest_span, mixed, scan
from hubbub.text._vocabulary cimport Entry, Use, Vocabulary, form_of, key_of, parts_of, prior_of

from hubbub.text.characters import KANA, script_of
from hubbub.text.grammar import WORDY_LANGUAGES
from hubbub.text.languages import ENGLISH, LANGUAGE_OF_SCRIPT, guesser, language_by_letters
from hubbub_schemas.extraction import NO_POSITION, Extraction
from hubbub_schemas.posts import MAX_ENTITIES, MAX_NAME_LENGTH

cdef enum Group:
    TAGS
    MENTIONS
    WORDS
    PARTS

cdef enum:
    FINGERPRINT_BITS = 53  # what a JSON number holds exactly
    MIN_CUT_LENGTH = 130  # Twitter cut texts at 140 characters, often inside a word
    MAX_TAIL_LENGTH = 32  # an ellipsis and a short link

cdef struct Candidate:
    Group group
    int position
    int place  # the place of its entry in the vocabulary
    int lead  # the place of a common word that opens its name, or -1
    int trail  # the place of a common word that ends its name, or -1
    bint named
    bint kept

cdef object new_tuple = tuple.__new__
cdef frozenset wordy_languages = WORDY_LANGUAGES
cdef int no_position = NO_POSITION
cdef Py_ssize_t max_name_length = MAX_NAME_LENGTH
# `RT @name` and `via @name` say where a text came from, not what it is about.
cdef uint64_t RT = digest_span("rt", 0, 2), VIA = digest_span("via", 0, 3)


@cython.final
cdef class Lexer:
    """Not for two threads at once: it keeps the post in hand in its own buffers."""

    cdef Vocabulary vocabulary
    cdef int max_words, extra_words, max_tags, max_mentions
    cdef object handle_prior

    cdef vector[Token] tokens
    cdef vector[uint64_t] digests, keys
    cdef vector[Candidate] candidates
    cdef vector[pair[pair[double, int], int]] order
    cdef string lines
    cdef uint64_t fingerprint, mention_print, last_spelling
    cdef int position, lead, words, capitals, tags, mentions, links

    def __cinit__(
        self,
        Vocabulary vocabulary not None,
        *,
        int max_words,
        int max_tags,
        int max_mentions,
        handle_prior,
    ):
        self.vocabulary, self.handle_prior = vocabulary, handle_prior
        self.max_words, self.max_tags, self.max_mentions = max_words, max_tags, max_mentions
        # A wordy language gets so many more words, and as many parts of hashtags besides.
        cdef int room = MAX_ENTITIES - max_words - max_tags - max_mentions
        self.extra_words = max(0, min(max_words * 2 // 5, room // 2))

    def read(self, str text not None, str language, tags):
        """A language of None is guessed. `tags` are the hashtags that the source marked, if any."""
        scan(text, self.tokens)
        language = language or self.guess(text)
        self.vocabulary.begin_post(language)
        self.vocabulary.expect(text, self.tokens)
        self.candidates.clear()
        self.fingerprint = self.mention_print = self.last_spelling = 0
        self.position = self.lead = -1
        self.words = self.capitals = self.tags = self.mentions = self.links = 0
        self.walk(text, self.given_tags(tags) if tags else None)
        cdef uint64_t fingerprint = (self.fingerprint or self.mention_print) >> (64 - FINGERPRINT_BITS)
        self.choose(self.extra_words if language in wordy_languages else 0)
        fields = self.written(), fingerprint, language, self.words, self.tags, self.mentions, self.links
        return new_tuple(Extraction, fields)

    cdef str guess(self, str text):
        cdef Token token
        cdef Py_ssize_t unspaced = 0, spaced = 0, longest = 0, first = 0, run = 0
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
                unspaced, run = unspaced + token.end - token.start, token.start
        # One character of Japanese or Chinese says about as much as three letters.
        if 3 * unspaced > spaced:
            language = LANGUAGE_OF_SCRIPT.get(script_of(text[run]), "zh")
            return "ja" if language == "zh" and KANA.search(text) else language
        language = (<Guesser>guesser()).guess(self.digests)
        if longest and language in (None, ENGLISH, "fa", "ur") and not text.isascii():
            return self.guess_by_letters(text, language, spaced, first)
        return language or ENGLISH

    cdef str guess_by_letters(self, str text, str language, Py_ssize_t letters, Py_ssize_t first):
        """For a text with few common words, such as one in dialect. Its longest word starts at `first`."""
        cdef Token token
        cdef Py_ssize_t index, unusual = 0
        for token in self.tokens:
            if token.kind == WORD:
                for index in range(token.start, token.end):
                    unusual += text[index] > "\x7f" and text[index] != "’"
        if not unusual:
            return language or ENGLISH
        script = script_of(text[first])
        suggested = language_by_letters(text, script) or ENGLISH
        if language in ("fa", "ur"):
            return "ar" if suggested == "ar" else language
        if script != "LATIN":
            return suggested if language is None or 2 * unusual > letters else ENGLISH
        if suggested == ENGLISH:
            return ENGLISH
        # English posts have foreign names too, so the language must know the words as well as English does.
        cdef Guesser judge = guesser()
        cdef int rival = judge.languages.index(suggested)
        cdef long surprise = judge.surprise(rival, self.digests) - judge.handicaps[rival]
        return suggested if surprise <= judge.surprise(0, self.digests) else ENGLISH

    cdef dict given_tags(self, tags):
        cdef dict by_key = {}
        for tag in tags:
            tag = "#" + tag.lstrip("#＃")
            place = self.vocabulary.read(tag, 0, len(tag), True)
            by_key.setdefault(self.vocabulary.entry(place).identity, place)
        return by_key

    cdef int walk(self, str text, dict given) except -1:
        """Makes candidates of the tokens. `given` holds the source's own tags, which overrule the text's."""
        cdef Token token
        cdef int place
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
                place = self.vocabulary.read(text, token.start, token.end, True)
                if given is None:
                    self.add_tag(place, True)
                elif self.vocabulary.entry(place).identity in given:
                    unwritten.pop(self.vocabulary.entry(place).identity, None)
                    self.add_tag(place, True)
                else:
                    self.add_run(text[token.start + 1:token.end])
        if given is not None:
            for place in unwritten.values():
                self.add_tag(place, False)
        return 0

    cdef void leave_gap(self) noexcept:
        self.position += self.position >= 0
        self.lead = -1

    cdef void step(self, uint64_t spelling) noexcept:
        self.position += 1
        self.lead, self.last_spelling = -1, spelling
        if spelling and spelling != RT and spelling != VIA:
            self.fingerprint = mixed(self.fingerprint, spelling)

    cdef void add(self, Group group, int place, int position, bint named=False, int lead=-1) except *:
        self.candidates.push_back(Candidate(group, position, place, lead, -1, named, False))

    cdef int add_word(self, int place, bint opens_sentence) except -1:
        cdef Entry* word = self.vocabulary.entry(place)
        cdef bint named = word.capitalised and not (opens_sentence and word.listed)
        if word.cut_before:
            self.leave_gap()
        cdef int lead = self.lead
        self.step(word.spelling)
        self.words += 1
        self.capitals += word.capitalised
        if <Use>word.use == Use.ENTITY:
            # A sentence's first word is a name after all when another follows it: Lance Armstrong.
            if named and self.follows_capital():
                self.candidates.back().named = True
            self.add(WORDS, place, self.position, named, lead)
        elif <Use>word.use == Use.IN_NAMES and word.capitalised and not opens_sentence:
            if self.follows_capital() and self.candidates.back().named:
                self.candidates.back().trail = place
            else:
                self.lead = place
        if word.cut_after:
            self.leave_gap()
        return 0

    cdef bint follows_capital(self) noexcept:
        if self.candidates.empty() or self.candidates.back().position != self.position - 1:
            return False
        return self.vocabulary.entry(self.candidates.back().place).capitalised

    cdef int add_run(self, str run) except -1:
        for word in self.vocabulary.reader.segment(run):
            self.add_word(self.vocabulary.read(word, 0, len(word), False), False)
        return 0

    cdef int add_tag(self, int place, bint in_text) except -1:
        cdef Entry* tag = self.vocabulary.entry(place)
        self.step(tag.spelling)
        self.tags += 1
        if <Use>tag.use == Use.ENTITY:
            self.add(TAGS, place, self.position if in_text else no_position)
        if tag.parts_size and self.tags <= self.max_tags:
            for word in parts_of(tag)[:tag.parts_size].decode().split("\n"):
                place = self.vocabulary.read(word, 0, len(word), False)
                if <Use>self.vocabulary.entry(place).use == Use.ENTITY:
                    self.add(PARTS, place, no_position)
        return 0

    cdef int add_handle(self, str written, bint is_mention) except -1:
        """Mentions and cashtags."""
        cdef bint is_credit = is_mention and (self.last_spelling == RT or self.last_spelling == VIA)
        cdef str handle = written if written[0] in "@$" else "@" + written[1:]
        cdef uint64_t identity = digest_span(handle, 0, len(handle))
        if is_mention:
            self.step(0)
            self.mentions += 1
            self.mention_print = mixed(self.mention_print, identity)
        else:
            self.step(identity)
            self.tags += 1
        if not is_credit and len(handle) <= max_name_length:
            place = self.vocabulary.read_handle(handle, self.handle_prior)
            self.add(MENTIONS if is_mention else TAGS, place, self.position)
        return 0

    cdef void choose(self, int extra_words) except *:
        self.keys.clear()
        self.keep(TAGS, self.max_tags)
        self.keep(MENTIONS, self.max_mentions)
        cdef int limit = self.max_words + extra_words
        self.keep(PARTS, max(limit - self.keep(WORDS, limit), extra_words))

    cdef int keep(self, Group group, int limit) except -1:
        """Keeps up to `limit` new keys: the first tags or mentions, or the rarest and then longest words."""
        cdef Entry* entry
        cdef size_t index
        cdef int kept = 0
        cdef pair[pair[double, int], int] rank
        self.order.clear()
        for index in range(self.candidates.size()):
            if self.candidates[index].group == group:
                entry = self.vocabulary.entry(self.candidates[index].place)
                rank.first.first, rank.first.second, rank.second = entry.frequency, -<int>entry.length, index
                self.order.push_back(rank)
        if (group == WORDS or group == PARTS) and self.order.size() > <size_t>limit:
            sort(self.order.begin(), self.order.end())
        for rank in self.order:
            if kept == limit:
                break
            entry = self.vocabulary.entry(self.candidates[rank.second].place)
            if find(self.keys.begin(), self.keys.end(), entry.identity) == self.keys.end():
                self.keys.push_back(entry.identity)
                self.candidates[rank.second].kept = True
                kept += 1
        return kept

    cdef str written(self):
        """The kept candidates, as `Extraction.lines`."""
        cdef Candidate candidate
        self.lines.clear()
        for candidate in self.candidates:
            if candidate.kept:
                self.write(candidate)
        return self.lines.decode()

    cdef void write(self, const Candidate& candidate) except *:
        cdef Entry* entry = self.vocabulary.entry(candidate.place)
        # Capitals mark no names in a headline's title case, or in shouting.
        cdef bint cased = self.words < 4 or 4 * self.capitals < 3 * self.words
        cdef const char* kind = "\tword\t"
        if candidate.group == MENTIONS:
            kind = "\tmention\t"
        elif candidate.group == TAGS and form_of(entry)[0] == c"#":
            kind = "\thashtag\t"
        elif candidate.group == TAGS:
            kind = "\tcashtag\t"
        elif candidate.named and (cased or not entry.listed):
            kind = "\tname\t"
        self.lines.append(key_of(entry), entry.key_size).push_back(c"\t")
        if candidate.named and cased and candidate.lead >= 0:
            self.write_form(candidate.lead)
            self.lines.push_back(c" ")
        self.write_form(candidate.place)
        if candidate.named and cased and candidate.trail >= 0:
            self.lines.push_back(c" ")
            self.write_form(candidate.trail)
        self.lines.append(kind).append(prior_of(entry), entry.prior_size).push_back(c"\t")
        self.lines.append(to_string(candidate.position)).push_back(c"\n")

    cdef void write_form(self, int place) except *:
        cdef Entry* entry = self.vocabulary.entry(place)
        self.lines.append(form_of(entry), entry.form_size)


cdef bint is_cut_short(str text, Py_ssize_t end) except -1:
    """Whether only an ellipsis, and perhaps a link, follows in a text of the length at which sources cut."""
    if len(text) < MIN_CUT_LENGTH or not 0 < len(text) - end <= MAX_TAIL_LENGTH or text[end] not in ".…":
        return False
    rest = text[end:].replace("…", "...")
    return rest.rstrip() == "..." or rest.startswith("... http")
