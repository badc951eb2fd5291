# cython: language_level=3, boundscheck=False, wraparound=False
"""Cuts a text into words, hashtags, mentions, cashtags and links. It knows scripts, but no language."""

from libc.stdint cimport uint8_t, uint32_t, uint64_t
from libcpp.vector cimport vector

from hubbub.text.characters import HASHTAG_JOINERS, Role, role_of

cdef extern from "Python.h":
    uint32_t PyUnicode_READ_CHAR(object text, Py_ssize_t index)
    uint32_t Py_UNICODE_TOLOWER(uint32_t character)
    bint Py_UNICODE_ISUPPER(uint32_t character)

cdef uint8_t LETTER = Role.LETTER, DIGIT = Role.DIGIT, UNSPACED = Role.UNSPACED, MARK = Role.MARK
cdef uint8_t INVISIBLE = Role.INVISIBLE, SPACE = Role.SPACE, STOP = Role.STOP
cdef uint8_t ALPHANUMERIC = LETTER | DIGIT

cdef enum:
    CODE_POINTS = 0x110000
    MAX_TICKER_LENGTH = 6
    MAX_HOST_LENGTH = 64  # also keeps the look-ahead for links linear in the text's length
    GENERAL_PUNCTUATION = 0x2000
    CURLY_APOSTROPHE = 0x2019
    MIDDLE_DOT = 0xB7
    GERESH = 0x5F3
    GERSHAYIM = 0x5F4
    WIDE_HASH = 0xFF03
    WIDE_AT = 0xFF20

# Filled as characters are met; 0 stands for one not met yet.
cdef uint8_t roles[CODE_POINTS]


cdef inline uint32_t at(str text, Py_ssize_t index) noexcept:
    """The only read of the text. Beyond either end it gives a line break."""
    return PyUnicode_READ_CHAR(text, index) if 0 <= index < len(text) else c"\n"


cdef uint8_t learn_role(uint32_t character) except 0:
    roles[character] = role_of(chr(character))
    return roles[character]


cdef inline uint8_t role(str text, Py_ssize_t index) except 0:
    cdef uint32_t character = at(text, index)
    return roles[character] or learn_role(character)


cdef inline bint is_ascii_letter(uint32_t character) noexcept:
    return c"a" <= (character | 32) <= c"z"


cdef inline bint is_hebrew_letter(uint32_t character) noexcept:
    return 0x5D0 <= character <= 0x5EA


cdef inline bint fits_handle(uint32_t character) noexcept:
    return is_ascii_letter(character) or c"0" <= character <= c"9" or character == c"_"


cdef inline bint reads(str text, Py_ssize_t index, const char* lower_case) noexcept:
    cdef Py_ssize_t offset = 0
    cdef uint32_t character
    while lower_case[offset]:
        character = at(text, index + offset)
        if (character | 32 if is_ascii_letter(character) else character) != <uint32_t>lower_case[offset]:
            return False
        offset += 1
    return True


cdef uint64_t digest_span(str text, Py_ssize_t start, Py_ssize_t end) noexcept:
    """FNV-1a over lower-cased code points, with a final mix so that every bit is usable."""
    cdef uint64_t state = 0xCBF29CE484222325ULL
    cdef uint32_t character
    cdef Py_ssize_t index
    for index in range(start, end):
        character = at(text, index)
        if character >= 128:
            character = c"'" if character == CURLY_APOSTROPHE else Py_UNICODE_TOLOWER(character)
        elif is_ascii_letter(character):
            character |= 32
        state = (state ^ character) * 0x100000001B3ULL
    state = (state ^ (state >> 32)) * 0x9E3779B97F4A7C15ULL
    return state ^ (state >> 29)


cdef bint opens_link(str text, Py_ssize_t start) noexcept:
    """Whether an address starts here: with a scheme, as `host.tld/path`, or as `name@host.tld`."""
    if reads(text, start, "http:") or reads(text, start, "https:") or reads(text, start, "www."):
        return True
    cdef Py_ssize_t index = start, dot = -1
    cdef bint mail = False
    cdef uint32_t character
    while index - start < MAX_HOST_LENGTH:
        character = at(text, index)
        if not fits_handle(character):
            if not fits_handle(at(text, index + 1)):
                break
            if character == c".":
                dot = index
            elif character == c"@":
                mail, dot = True, -1
            elif character != c"-":
                break
        index += 1
    if dot < 0 or index - dot < 3 or not c"a" <= at(text, dot + 1) <= c"z":
        return False
    return mail or at(text, index) == c"/"


cdef Py_ssize_t link_end(str text, Py_ssize_t index) except -1:
    while not role(text, index) & SPACE and c" " < at(text, index) < GENERAL_PUNCTUATION:
        index += 1
    return index


cdef bint binds(str text, Py_ssize_t start, Py_ssize_t index) except -1:
    """Whether the punctuation at `index` is inside a word: O'Neill, K-pop, COVID-19, AT&T, U.S."""
    cdef uint32_t character = at(text, index)
    if character == c" " or not role(text, index + 1) & ALPHANUMERIC:
        return False
    if role(text, index + 1) & DIGIT:
        return character == c"-" and Py_UNICODE_ISUPPER(at(text, start))
    if character == c"'" or character == CURLY_APOSTROPHE or character == MIDDLE_DOT or character == c"$":
        return True
    if character == GERESH or character == GERSHAYIM or character == c'"':
        return is_hebrew_letter(at(text, index - 1)) and is_hebrew_letter(at(text, index + 1))
    cdef bint lone_before = role(text, index - 1) & LETTER and not role(text, index - 2) & ALPHANUMERIC
    cdef bint lone_after = not role(text, index + 2) & (ALPHANUMERIC | MARK)
    if character == c".":
        return lone_before and lone_after
    if character == c"&":
        return lone_after
    return character == c"-" and (lone_after or (lone_before and index == start + 1))


cdef Py_ssize_t word_end(str text, Py_ssize_t start) except -1:
    cdef Py_ssize_t index = start + 1
    while role(text, index) & (ALPHANUMERIC | MARK | INVISIBLE) or binds(text, start, index):
        index += 1
    return index


cdef bint is_number(str text, Py_ssize_t start, Py_ssize_t end) except -1:
    cdef Py_ssize_t index, letters = 2
    for index in range(start, end):
        letters = 0 if role(text, index) & DIGIT else letters + 1
        if letters > 2:
            return False
    return True


cdef Py_ssize_t run_end(str text, Py_ssize_t index) except -1:
    while role(text, index) & (UNSPACED | MARK | INVISIBLE):
        index += 1
    return index


cdef bint joins_hashtag(str text, Py_ssize_t index) except -1:
    """Whether a script's own joiner stands here, inside a word: `#ゆら〜り`, `#col·legi`."""
    cdef uint32_t character = at(text, index), following = at(text, index + 1)
    if character < 128 or not role(text, index + 1) & (LETTER | UNSPACED):
        return False
    if character == MIDDLE_DOT and (at(text, index - 1) | 32) == (following | 32) == c"l":
        return True
    return following >= 128 and chr(character) in HASHTAG_JOINERS


cdef Py_ssize_t hashtag_end(str text, Py_ssize_t start) except -1:
    """`start` if no hashtag starts here: `#1` is a number."""
    cdef Py_ssize_t index = start + 1
    cdef uint8_t seen = 0
    while True:
        if role(text, index) & (ALPHANUMERIC | UNSPACED | MARK | INVISIBLE):
            seen |= role(text, index)
        elif at(text, index) != c"_" and not (seen and joins_hashtag(text, index)):
            break
        index += 1
        if reads(text, index, "http://") or reads(text, index, "https://"):
            break
    return index if seen & (LETTER | UNSPACED) else start


cdef Py_ssize_t mention_end(str text, Py_ssize_t start) noexcept:
    """Takes `@name`, Mastodon's `@name@host.tld` and Bluesky's `@name.host.tld`."""
    cdef Py_ssize_t index = start + 1, end
    cdef uint32_t character
    while fits_handle(at(text, index)):
        index += 1
    if index == start + 1:
        return start
    end = index
    while index - end < MAX_HOST_LENGTH and fits_handle(at(text, index + 1)):
        character = at(text, index)
        if character != c"." and character != c"-" and character != c"@":
            break
        index += 1
        # A host is in lower case, unlike a sentence that follows a full stop without a space.
        if not c"a" <= at(text, index) <= c"z":
            character = 0
        while fits_handle(at(text, index)):
            index += 1
        if character == c"." and is_ascii_letter(at(text, index - 2)):
            end = index
    return end


cdef Py_ssize_t cashtag_end(str text, Py_ssize_t start) except -1:
    cdef Py_ssize_t index = start + 1
    while is_ascii_letter(at(text, index)):
        index += 1
    if not 1 <= index - start - 1 <= MAX_TICKER_LENGTH or role(text, index) & ALPHANUMERIC:
        return start
    return index


cdef Py_ssize_t residue_end(str text, Py_ssize_t start) except -1:
    """Skips an HTML escape such as `&amp;`, the `.com` of a name, or else one character."""
    cdef Py_ssize_t index = start + 1
    if at(text, start) == c"&":
        while index - start < 8 and (fits_handle(at(text, index)) or at(text, index) == c"#"):
            index += 1
        if at(text, index) == c";":
            return index + 1
    elif at(text, start) == c"." and not role(text, start + 4) & ALPHANUMERIC:
        if reads(text, index, "com") or reads(text, index, "org") or reads(text, index, "net"):
            return start + 4
    return start + 1


cdef Py_ssize_t token_end(str text, Py_ssize_t start, TokenKind* kind) except -1:
    """`start` if no token starts here."""
    cdef uint32_t character = at(text, start)
    cdef Py_ssize_t end
    if role(text, start) & ALPHANUMERIC:
        if opens_link(text, start):
            kind[0] = LINK
            return link_end(text, start)
        end = word_end(text, start)
        kind[0] = NUMBER if is_number(text, start, end) else WORD
        return end
    if role(text, start) & UNSPACED:
        kind[0] = RUN
        return run_end(text, start)
    if character == c"#" or character == WIDE_HASH:
        kind[0] = HASHTAG
        return hashtag_end(text, start)
    if character == c"@" or character == WIDE_AT:
        kind[0] = MENTION
        return mention_end(text, start)
    if character == c"$":
        kind[0] = CASHTAG
        return cashtag_end(text, start)
    return start


cdef int scan(str text, vector[Token]& tokens) except -1:
    cdef Py_ssize_t index = 0
    cdef Token token = Token(WORD, 0, 0, False, True)
    tokens.clear()
    while index < len(text):
        if role(text, index) & (SPACE | INVISIBLE):
            index += 1
            continue
        token.start, token.end = index, token_end(text, index, &token.kind)
        if token.end > index:
            tokens.push_back(token)
            token.joined = token.kind != LINK
            token.opens_sentence = token.opens_sentence and (token.kind == LINK or token.kind == MENTION)
            index = token.end
            continue
        if role(text, index) & STOP:
            token.opens_sentence = True
        if not (at(text, index) == c"-" and role(text, index - 1) & role(text, index + 1) & LETTER):
            token.joined = False
        index = residue_end(text, index)
    return 0


def digest(str text not None):
    """64 bits that stand for a text, whatever its case, on every machine and in every run."""
    return digest_span(text, 0, len(text))


def split(str text not None):
    """Each token's kind and text."""
    cdef vector[Token] tokens
    scan(text, tokens)
    names = ("word", "number", "run", "hashtag", "mention", "cashtag", "link")
    return [(names[<int>token.kind], text[token.start:token.end]) for token in tokens]
