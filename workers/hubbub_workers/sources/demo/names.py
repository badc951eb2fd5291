"""Makes up names for the demo, from parts chosen to sound like nowhere in particular."""

import random
from collections.abc import Iterator
from itertools import cycle

_STEMS = """Varn Kesk Olv Brum Tarv Quil Dorv Elsk Mulv Nurl Pelv Rulv Selv Thurn Urv Wrex Yarv Zelv Arsk
Bexel Corv Drell Felv Gorv Hesk Ister Jorv Lusk Morv Nesk Orm Prell Sarn Tolv Vesk Welv Arv Brisk Culm
Dusk Erv Frell Grisk Holv Isk Karsk Lorv Mirk Osk Pask"""
_PLACE_ENDINGS = "holm wick haven mouth stead ford mere vale port bury gate moor cliff shore"
_FAMILY_ENDINGS = "ane ery ova etti ander ish ard enko ow ier ani quist"
_FIRM_ENDINGS = "ix ora eon ica ium aro ivo exa"
_GIVEN_STARTS = "Il Or Tam Ves Ed Mir Jol Sav Ner Kal Bren Od Lis Tev Yar Zor Fen Ral"
_GIVEN_ENDINGS = "ka sa ric une eth ara io wen ek ina"
_MOODS = """quiet sleepy brave rusty lucky tiny early salty amber misty dizzy mellow nimble polite stray
sunny velvet wry zesty grumpy paper lunar mossy copper"""
_CREATURES = """otter heron badger finch moth walrus gecko lynx puffin newt yak wren marmot squid ibis vole
tapir stoat koi alpaca plover beetle"""


def places(rng: random.Random) -> Iterator[str]:
    return _in_turn(rng, _STEMS, _PLACE_ENDINGS)


def people(rng: random.Random) -> Iterator[str]:
    given, family = _in_turn(rng, _GIVEN_STARTS, _GIVEN_ENDINGS), _in_turn(rng, _STEMS, _FAMILY_ENDINGS)
    return map(" ".join, zip(given, family, strict=True))


def firms(rng: random.Random) -> Iterator[str]:
    return _in_turn(rng, _STEMS, _FIRM_ENDINGS)


def account(rng: random.Random) -> str:
    """One of millions. Were they few, each would post so often that the detector discounted them all."""
    return f"{rng.choice(_MOODS.split())}_{rng.choice(_CREATURES.split())}{rng.randint(2, 9999)}"


def _in_turn(rng: random.Random, starts: str, endings: str) -> Iterator[str]:
    """Every name is used before any comes again, since a shared name would tie two events together."""
    names = [start + ending for start in starts.split() for ending in endings.split()]
    return cycle(rng.sample(names, len(names)))
