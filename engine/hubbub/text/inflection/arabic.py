"""Arabic, which writes conjunctions, prepositions, the article and pronouns onto the word."""

import re

from hubbub.text.inflection.stemmer import FrequencyOf

# Everything here is spelled as `spelling.plain_letters` leaves it.
_ARTICLE = "ال"
_PARTICLES = ("و", "ب", "ل", "وب", "ول", "ف")
_PARTICLE_AND_ARTICLE = re.compile("^(?:[وف]?(?:[بك]?ال|لل)|[عه]ال)(?=...)")
_ARTICLE_AND_TWO_LETTERS = re.compile("(?:و?ب?ال|لل)(..)")
_PARTICLE_LETTERS = re.compile("^[وبل]+(?=....)")
_PRONOUNS = ("ها", "هم", "هن", "كم", "نا")
# The feminine, its plural, the accusative, and the adjective that is made from a name.
_ENDINGS = ("", "ه", "ي", "ا", "ات", "يه", "يا", "يات", "يين", "يون")
_ENDING = re.compile(f"(?<=...)(?:{'|'.join(_ENDINGS[1:])})$")
_OTHER_CASE = {"ون": "ين", "ين": "ون"}
_MIN_LENGTH = 3

# spaCy's list is of the written standard. Posts are in dialect too, and many open or close with a formula.
STOP_WORDS = """
    ال بال لل اللي الي دي ده دا كده كدا مش مو مب مافي مفيش ايه ايش وش شو شنو ليه ليش فين وين ازاي شلون امتي
    عشان علشان لان لانه لانها يعني برضه برضو كمان بقي لسه هيك هاد هاي هيدا هيدي هذول هادي هاذا
    احنا نحنا انتو انتوا انتي انتم هما عم رح راح عايز عاوز بدي بدنا ابي ابغي دلوقتي الحين هلا هلق هسه
    شي اشي شويه اوي كتير وايد بزاف ديال واش طيب يلا خلاص ياريت حد محد زي تبع عندي عندنا عندك عندهم
    علينا عليكم عليهم فينا منا منهم منكم لينا معاه معاك معنا انك اني اننا انها تم خلال الان عبر حاليا عندما
    والله بالله اللهم يارب رب ربي ربنا يالله انشالله شاء الحمد لله الحمدلله سبحان امين
    هه ههه عاجل
"""


def without_article(word: str) -> str:
    return _PARTICLE_AND_ARTICLE.sub("", word)


class ArabicStemmer:
    """A light stemmer: it never looks for the root, which unrelated words share."""

    def __init__(self, frequency: FrequencyOf, stop_words: frozenset[str]) -> None:
        self._frequency, self._stop_words = frequency, stop_words

    def stem(self, word: str) -> tuple[str, float]:
        base = self._without_pronoun(self._without_prefixes(word))
        stem = _ENDING.sub("", self._singular(base))
        frequency = sum(self._total_frequency(stem + ending) for ending in _ENDINGS)
        frequency = max(frequency, self._total_frequency(base), self._frequency(word))
        if not frequency:
            # No list tells whether a name begins with a particle, so it loses those letters in every form.
            stem = _PARTICLE_LETTERS.sub("", stem)
        return stem, float(f"{frequency:.1e}")

    def _without_particle(self, word: str) -> str:
        """`مصر` for `بمصر`, but `بيروت` stays: a word is commoner alone than with a particle."""
        rests = [word[len(particle) :] for particle in _PARTICLES if word.startswith(particle)]
        rest = max(filter(self._may_stand_alone, rests), key=self._frequency, default=word)
        return rest if self._frequency(rest) > self._total_frequency(word) else word

    def _may_stand_alone(self, word: str) -> bool:
        return len(word) >= _MIN_LENGTH and word not in self._stop_words

    def _total_frequency(self, word: str) -> float:
        """With the article and without it."""
        return self._frequency(word) + self._frequency(_ARTICLE + word)

    def _without_prefixes(self, word: str) -> str:
        short = _ARTICLE_AND_TWO_LETTERS.fullmatch(word)
        # `بالسد` is about a dam, but `والده` is a word of its own.
        if (
            short
            and self._frequency(short[1])
            and self._frequency(_ARTICLE + short[1]) >= self._frequency(word)
        ):
            return short[1]
        rest = self._without_particle(word)
        bare = without_article(word)
        # `للبنان` is a preposition and `لبنان`, with no article.
        if bare != word and self._total_frequency(bare) >= self._frequency(rest):
            return bare
        return without_article(rest)

    def _without_pronoun(self, word: str) -> str:
        """`مدينه` for `مدينتنا`, but `كورونا` stays."""
        rests = [word[: -len(ending)] for ending in _PRONOUNS if word.endswith(ending)]
        rests += [word[:-1] for ending in ("ته", "تي") if word.endswith(ending)]
        # Before a pronoun the feminine ending is written as ت.
        rests += [rest[:-1] + "ه" for rest in rests if rest.endswith("ت")]
        return max([word, *filter(self._may_stand_alone, rests)], key=self._total_frequency)

    def _singular(self, word: str) -> str:
        """A masculine plural has two cases, which tells it from a name such as `بحرين`."""
        stem, other = word[:-2], _OTHER_CASE.get(word[-2:])
        if not other or len(stem) < _MIN_LENGTH:
            return word
        is_plural = self._total_frequency(stem + other) or (
            self._total_frequency(stem) and not self._total_frequency(word)
        )
        return stem if is_plural else word
