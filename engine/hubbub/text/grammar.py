"""What is folded in each language. A language that is not named here keeps its endings."""

from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True)
class Grammar:
    endings: dict[str, str] = field(default_factory=dict)
    """Plural endings and particles, with what replaces each. The likeliest listed result is taken."""
    prefixes: tuple[str, ...] = ()
    """Articles and prepositions that are written onto the word."""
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

GRAMMARS = {
    "ar": Grammar(prefixes=("و", "ال", "وال", "بال", "فال", "كال", "لل")),
    "ca": Grammar(
        {"s": "", "es": "a"}, unaccented_ratio=_ACCENTS_OFTEN_OMITTED, apostrophe_follows="article"
    ),
    "de": Grammar(digraphs={"ae": "ä", "oe": "ö", "ue": "ü"}),
    "el": Grammar(unaccented_ratio=_ACCENTS_OFTEN_OMITTED),
    "en": Grammar({"s": "", "ies": "y", **_after("s x z ch sh o", "es")}, unaccented_ratio=float("inf")),
    "es": Grammar(
        {"s": "", "ces": "z", "ones": "ón", "anes": "án", "eses": "és", **_after("l n r d j s y", "es")},
        unaccented_ratio=_ACCENTS_OFTEN_OMITTED,
        own_letters="ñ",
    ),
    "fr": Grammar(
        {"s": "", "aux": "al", **_after("eau eu", "x")},
        unaccented_ratio=_ACCENTS_OFTEN_OMITTED,
        apostrophe_follows="article",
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
    "ro": Grammar(unaccented_ratio=_ACCENTS_OFTEN_OMITTED),
    "tr": Grammar(unaccented_ratio=_ACCENTS_OFTEN_OMITTED, apostrophe_follows="name"),
    "vi": Grammar(unaccented_ratio=0.0),
}
