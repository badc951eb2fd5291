"""What is folded in each language. A language that is not named here keeps its endings."""

from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True)
class Grammar:
    endings: dict[str, str] = field(default_factory=dict)
    """Plural endings and particles, with what replaces each. The likeliest listed result is taken."""
    prefixes: tuple[str, ...] = ()
    """Articles and prepositions that are written onto the word."""
    shortest_stem: int = 3
    accent_doubt: float = 0.1
    """Accents stay when the bare spelling is this common beside the accented one: it is another word."""
    own_letters: str = ""
    """A word with one of these always keeps its accents."""
    digraphs: dict[str, str] = field(default_factory=dict)
    """How letters are typed on a keyboard without them."""
    apostrophe_follows: Literal["article", "name"] | None = None
    """As in `l'Élysée`, or in `İzmir'de`."""


def _after(letters: str, ending: str) -> dict[str, str]:
    return {letter + ending: letter for letter in letters.split()}


# Where people often leave accents out, a fair share of bare spellings is the same word.
_CASUAL = 0.3

GRAMMARS = {
    "ar": Grammar(prefixes=("و", "ال", "وال", "بال", "فال", "كال", "لل")),
    "ca": Grammar({"s": "", "es": "a"}, accent_doubt=_CASUAL, apostrophe_follows="article"),
    "de": Grammar(digraphs={"ae": "ä", "oe": "ö", "ue": "ü"}),
    "el": Grammar(accent_doubt=_CASUAL),
    "en": Grammar({"s": "", "ies": "y", **_after("s x z ch sh o", "es")}, accent_doubt=float("inf")),
    "es": Grammar(
        {"s": "", "ces": "z", "ones": "ón", "anes": "án", "eses": "és", **_after("l n r d j s y", "es")},
        accent_doubt=_CASUAL,
        own_letters="ñ",
    ),
    "fr": Grammar(
        {"s": "", "aux": "al", **_after("eau eu", "x")}, accent_doubt=_CASUAL, apostrophe_follows="article"
    ),
    "id": Grammar({"nya": ""}, shortest_stem=4),
    "it": Grammar(accent_doubt=_CASUAL, apostrophe_follows="article"),
    "ko": Grammar(
        dict.fromkeys([*"은는이가을를의에와과도로들", "에서", "으로", "에게", "까지", "부터"], ""),
        shortest_stem=2,
    ),
    "pt": Grammar(
        {"s": "", "ões": "ão", "ães": "ão", "ais": "al", "éis": "el", "ns": "m", **_after("r z s", "es")},
        accent_doubt=_CASUAL,
    ),
    "ro": Grammar(accent_doubt=_CASUAL),
    "tr": Grammar(accent_doubt=_CASUAL, apostrophe_follows="name"),
    "vi": Grammar(accent_doubt=0.0),
}
