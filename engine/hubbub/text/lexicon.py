"""For a word in one language: its key, how common it is, and whether it can be an entity."""

import re
from collections import Counter
from collections.abc import Callable
from functools import cache
from itertools import chain, islice

from hubbub.text import languages
from hubbub.text._frequencies import Frequencies
from hubbub.text.characters import script_of
from hubbub.text.grammar import GRAMMARS, Grammar
from hubbub.text.inflection import arabic
from hubbub.text.inflection.affixes import AffixStemmer
from hubbub.text.inflection.endings import EndingStemmer
from hubbub.text.inflection.stemmer import Stemmer
from hubbub.text.languages import ENGLISH, LANGUAGE_OF_SCRIPT
from hubbub.text.spelling import as_key, lowered, plain_letters, unaccented

UNLISTED_PRIOR = 3e-7
TOO_COMMON = 4e-4  # Zipf 5.6
_TOO_COMMON_STEM = 1e-3  # A stem has the frequency of all its forms.
_ENGLISH_WORD = 1e-5  # A stem with this frequency in English is also an English word.
_MAX_CHANCE_LENGTH = 4  # A stem this short may spell an English word by chance.
# A stem with under this share of the word's frequency is a coincidence: `Vegas` is no plural of `Vega`.
_MIN_STEM_SHARE = 0.12
# A word this many times commoner in English is read as English, so that mixed streams agree on its key.
_LOAN_RATIO = 4
_CONTRACTION_RATIO = 8
_MARKUP = {"rt", "via", "http", "https", "www"}
_STRETCH = re.compile(r"([^\W\d])\1\1+")
_SCRIPT_SAMPLE = 300


class Lexicon:
    """Its methods take words as `spelling.lowered` gives them."""

    def __init__(self, language: str) -> None:
        self.language = language
        self.grammar = GRAMMARS.get(language, Grammar())
        self.frequency: Callable[[str], float] = languages.frequencies(language).of
        self._endings = tuple(self.grammar.endings)
        stop_words = {lowered(word) for word in languages.stop_words(language)}
        if language == "ar":
            stop_words = _arabic_stop_words(stop_words)
            self.frequency = _in_plain_letters(language)
        self.stop_words = frozenset(stop_words | _MARKUP | self._bare_contractions(stop_words))
        commonest = set(islice(chain.from_iterable(languages.words_by_rarity(language)), _SCRIPT_SAMPLE))
        self.has_list = bool(commonest)
        self._scripts = _main_scripts(stop_words) | _main_scripts(commonest)
        self.stemmer = self._stemmer()
        self.too_common = _TOO_COMMON_STEM if self.stemmer else TOO_COMMON

    def _stemmer(self) -> Stemmer | None:
        grammar = self.grammar
        if self.language == "ar":
            return arabic.ArabicStemmer(self.frequency, self.stop_words)
        if grammar.snowball or grammar.case_endings:
            return EndingStemmer(self.language, grammar.snowball, grammar.case_endings, self.stop_words)
        return AffixStemmer(grammar.affixes, self.frequency, self.stop_words) if grammar.affixes else None

    def is_stop_word(self, word: str) -> bool:
        if self.language == "ar":
            word = _STRETCH.sub(r"\1", plain_letters(word)) if word not in self.stop_words else word
        return word in self.stop_words

    def owner(self, word: str) -> "Lexicon":
        """The lexicon that should judge a word met in this language's text."""
        script = "LATIN" if word.isascii() else script_of(word)
        if script not in self._scripts:
            return lexicon(LANGUAGE_OF_SCRIPT.get(script, self.language))
        if self.language == ENGLISH or word in self.stop_words:
            return self
        english = lexicon(ENGLISH)
        return english if english.frequency(word) > _LOAN_RATIO * self.frequency(word) else self

    def fold(self, word: str) -> tuple[str, float]:
        """The word's key and prior."""
        if self.language == "ar":
            word = plain_letters(word)
        frequency = self.frequency(word)
        if not frequency and (self.grammar.digraphs or _STRETCH.search(word)):
            word, frequency = self._respelled(word)
        stem = word
        # A hashtag of several words is a name, of which only the last word would lose its ending.
        if self.stemmer and "_" not in word:
            return self._stemmed(word, self.stemmer)
        if word.endswith(self._endings):
            stem, frequency = self._stem(word, frequency)
        if stem.isascii():
            return as_key(stem), frequency or UNLISTED_PRIOR
        if self.language in ("ja", "zh"):
            # Japanese too, since a text in kanji alone may be taken for Chinese.
            stem = stem.translate(languages.simplified_characters())
            return as_key(stem), max(frequency, self.frequency(stem)) or UNLISTED_PRIOR
        bare = unaccented(stem)
        if bare != stem and self._may_drop_accents(stem, bare):
            frequency = max(frequency, self.frequency(bare))
            stem, frequency = self._stem(bare, frequency) if stem == word else (bare, frequency)
        return as_key(stem), frequency or UNLISTED_PRIOR

    def _stemmed(self, word: str, stemmer: Stemmer) -> tuple[str, float]:
        stem, frequency = stemmer.stem(word)
        bare = unaccented(stem)
        key = as_key(bare if self._may_drop_accents(stem, bare) else stem)
        # The key then names its language, or the stem of `Cara` would be one entity with the English `car`.
        in_english = languages.frequencies(ENGLISH).of
        is_english = key != word and in_english(key) > max(_ENGLISH_WORD, self.frequency(stem))
        if is_english and (len(key) <= _MAX_CHANCE_LENGTH or in_english(word)):
            key += f":{self.language}"
        return key, frequency or UNLISTED_PRIOR

    def _bare_contractions(self, stop_words: set[str]) -> set[str]:
        """`dont` and `thats`, but not `hell` and `shed`, which are common as words of their own."""
        if self.language != ENGLISH:
            return set()
        endings = ["n't", "'t", "'s", "'d", "'m", "'ll", "'re", "'ve"]
        return {
            bare
            for head in stop_words
            for ending in endings
            if self.frequency(head + ending)
            > _CONTRACTION_RATIO * self.frequency(bare := as_key(head + ending))
        }

    def _respelled(self, word: str) -> tuple[str, float]:
        """The listed word behind `goooal` or `Muenchen`, if there is one."""
        spellings = [word.replace(*pair) for pair in self.grammar.digraphs.items() if pair[0] in word]
        spellings += [_STRETCH.sub(r"\1\1", word), _STRETCH.sub(r"\1", word)]
        frequency, likeliest = max((self.frequency(spelling), spelling) for spelling in spellings)
        return (likeliest, frequency) if frequency else (word, 0.0)

    def _stem(self, word: str, frequency: float) -> tuple[str, float]:
        grammar = self.grammar
        if not word.endswith(self._endings) or word.endswith("ss"):
            return word, frequency
        stems = [word[: -len(old)] + new for old, new in grammar.endings.items() if word.endswith(old)]
        best, best_frequency = word, _MIN_STEM_SHARE * frequency
        for stem in stems:
            stem_frequency = self.frequency(stem)
            # No word is reduced to a very common stem: `news` is not `new`.
            usable = len(stem) >= grammar.min_stem_length and stem not in self.stop_words
            if usable and best_frequency < stem_frequency < TOO_COMMON:
                best, best_frequency = stem, stem_frequency
        return best, max(frequency, best_frequency)

    def _may_drop_accents(self, word: str, bare: str) -> bool:
        if not self.grammar.unaccented_ratio or any(letter in word for letter in self.grammar.own_letters):
            return False
        frequency = self.frequency(word)
        return not frequency or self.frequency(bare) < self.grammar.unaccented_ratio * frequency


def is_inflected(language: str) -> bool:
    """Whether the language has a stemmer. This reads none of its lists."""
    grammar = GRAMMARS.get(language, Grammar())
    return bool(language == "ar" or grammar.snowball or grammar.case_endings or grammar.affixes)


def _arabic_stop_words(standard: set[str]) -> set[str]:
    words = {*map(plain_letters, standard), *arabic.STOP_WORDS.split()}
    # The conjunction is not added to shorter words, with which it would spell real ones.
    return words | {"و" + word for word in words if len(word) > 2}


def _in_plain_letters(language: str) -> Callable[[str], float]:
    """Frequencies by which a word is as common as its commonest spelling."""
    return Frequencies([list(map(plain_letters, words)) for words in languages.words_by_rarity(language)]).of


def _main_scripts(words: set[str]) -> set[str]:
    counts = Counter(map(script_of, words))
    return {script for script, count in counts.items() if count > len(words) / 4}


@cache
def lexicon(language: str) -> Lexicon:
    """Only for `known_languages()`, so the cache is bounded: about half a megabyte a language."""
    return Lexicon(language)
