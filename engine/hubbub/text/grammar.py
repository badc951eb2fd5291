"""How each language's word forms are reduced to one key. One that is not named here keeps its endings."""

from dataclasses import dataclass, field
from typing import Literal

from hubbub.text.inflection.affixes import Affixes


@dataclass(frozen=True)
class Grammar:
    endings: dict[str, str] = field(default_factory=dict)
    """Plural endings and particles, with what replaces each. The likeliest listed result is taken."""
    snowball: str = ""
    """The Snowball algorithm that cuts its case endings."""
    case_endings: str = ""
    """The endings of its nouns and adjectives, separated by spaces, where Snowball has no algorithm."""
    affixes: Affixes | None = None
    """What it adds to a word that can stand alone."""
    has_short_words: bool = False
    """Whether words of two Latin letters tell what a post is about. Those of other scripts always may."""
    has_syllable_words: bool = False
    """Whether it puts spaces between syllables, so that even a common token may be part of a rare word."""
    min_stem_length: int = 3
    unaccented_ratio: float = 0.1
    """Accents are kept if the unaccented spelling has this share of the accented one's frequency.

    It is then taken to be a different word.
    """
    own_letters: str = ""
    """A word with one of these always keeps its accents."""
    digraphs: dict[str, str] = field(default_factory=dict)
    """How letters are typed on a keyboard without them."""
    apostrophe_follows: Literal["article", "name"] | None = None
    """As in `l'Élysée`, or in `İzmir'de`."""


def _after(letters: str, ending: str) -> dict[str, str]:
    return {letter + ending: letter for letter in letters.split()}


# Where people often leave accents out, even a fairly common unaccented spelling is the same word.
_ACCENTS_OFTEN_OMITTED = 0.3

# These join conjunctions and prepositions to the next word, so more of a post's words count than in English.
# Their hashtags are phrases with underscores, whose words are often nowhere else in the post.
WORDY_LANGUAGES = frozenset({"ar", "fa", "he"})


def _harmonised(endings: str) -> str:
    """Each ending in all its spellings. `A`, `I` and `D` are sounds that follow those before them."""
    return " ".join(
        dict.fromkeys(
            ending.replace("A", a).replace("I", i).replace("D", d)
            for ending in endings.split()
            for a, i in ("aı", "au", "ai", "ei", "eü", "eu", "əi", "əü")
            for d in "dt"
        )
    )


_TURKIC = Affixes(
    _harmonised(
        "lAr I yI A yA DA DAn DAki In nIn lA ylA ImIz mIz InIz DIr lI DAyIz "
        "InI InA IndA IndAn IndAki sI sInI sInA sIndA sIndAn sIndAki"
    ),
    linking_letters="yns",
    softened={"ğ": "k", "b": "p", "c": "ç", "d": "t"},
)
_SNOWBALL = {
    "cs": "czech",
    "da": "danish",
    "et": "estonian",
    "eu": "basque",
    "fi": "finnish",
    "hr": "serbian",
    "hy": "armenian",
    "lt": "lithuanian",
    "nb": "norwegian",
    "ne": "nepali",
    "pl": "polish",
    "ru": "russian",
    "sr": "serbian",
    "sv": "swedish",
    "ta": "tamil",
}
_CASE_ENDINGS = {
    "bg": "а е и о я ът ят та то те ове",
    "lv": "a ā e ē i ī u ū s š am ām em ēm im īm ai ei os ās ēs iem",
    "mk": "а е и о от та то те ови",
    "sk": "a á e é i í o u ú y ý om ou ov ovi am ám ami ach ách och ej ého ému ých ým ými",
    "sl": "a e i o u om em ov ev ah ih ami ega emu",
    "uk": "а е є и і ї й о у ь ю я ом ем єм ою ею ам ям ах ях ів їв ами ями ого ому им ими их "
    "ія ії ію ією ій ова ові овом ева еві єва єві євом",
}

GRAMMARS = {
    **{language: Grammar(snowball=algorithm) for language, algorithm in _SNOWBALL.items()},
    **{language: Grammar(case_endings=endings) for language, endings in _CASE_ENDINGS.items()},
    "az": Grammar(affixes=_TURKIC, has_short_words=True, apostrophe_follows="name"),
    "bn": Grammar(affixes=Affixes("র ের ে তে কে \u09af\u09bc \u09af\u09bcের রা দের টি টা গুলো")),
    "ca": Grammar(
        {"s": "", "es": "a"}, unaccented_ratio=_ACCENTS_OFTEN_OMITTED, apostrophe_follows="article"
    ),
    "de": Grammar(digraphs={"ae": "ä", "oe": "ö", "ue": "ü"}),
    "el": Grammar(snowball="greek", unaccented_ratio=_ACCENTS_OFTEN_OMITTED),
    "en": Grammar({"s": "", "ies": "y", **_after("s x z ch sh o", "es")}, unaccented_ratio=float("inf")),
    "es": Grammar(
        {"s": "", "ces": "z", "ones": "ón", "anes": "án", "eses": "és", **_after("l n r d j s y", "es")},
        unaccented_ratio=_ACCENTS_OFTEN_OMITTED,
        own_letters="ñ",
    ),
    "fa": Grammar(affixes=Affixes("ها های هایی ی ای")),
    "fr": Grammar(
        {"s": "", "aux": "al", **_after("eau eu", "x")},
        unaccented_ratio=_ACCENTS_OFTEN_OMITTED,
        apostrophe_follows="article",
    ),
    "he": Grammar(affixes=Affixes("ים ות ות>ה", prefixes="ו ה ב ל מ ש")),
    "hi": Grammar(affixes=Affixes("ों ें ओं एं एँ ों>ा ियों>ी ियां>ी ियाँ>ी", min_length=2)),
    "hu": Grammar(
        affixes=Affixes(
            "t at et ot öt k ak ek ok ök n on en ön ba be ban ben ból ből ra re ról ről nak nek nál nél hoz "
            "hez höz tól től val vel ig ért i",
            linking_letters="aáeé",
            softened={"á": "a", "é": "e"},
        )
    ),
    "id": Grammar({"nya": ""}, min_stem_length=4),
    "it": Grammar(unaccented_ratio=_ACCENTS_OFTEN_OMITTED, apostrophe_follows="article"),
    "ko": Grammar(
        dict.fromkeys([*"은는이가을를의에와과도로들", "에서", "으로", "에게", "까지", "부터"], ""),
        min_stem_length=2,
    ),
    "pt": Grammar(
        {"s": "", "ões": "ão", "ães": "ão", "ais": "al", "éis": "el", "ns": "m", **_after("r z s", "es")},
        unaccented_ratio=_ACCENTS_OFTEN_OMITTED,
    ),
    "ro": Grammar(snowball="romanian", unaccented_ratio=_ACCENTS_OFTEN_OMITTED),
    "tr": Grammar(
        affixes=_TURKIC,
        has_short_words=True,
        unaccented_ratio=_ACCENTS_OFTEN_OMITTED,
        apostrophe_follows="name",
    ),
    "ur": Grammar(affixes=Affixes("وں یں وں>ہ وں>ا", min_length=2)),
    "vi": Grammar(has_short_words=True, has_syllable_words=True, unaccented_ratio=0.0),
}
