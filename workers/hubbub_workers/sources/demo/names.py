"""Makes up names for the demo, from parts chosen to sound like nowhere in particular."""

import random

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


def place(rng: random.Random) -> str:
    return _one_of(rng, _STEMS) + _one_of(rng, _PLACE_ENDINGS)


def person(rng: random.Random) -> str:
    given = _one_of(rng, _GIVEN_STARTS) + _one_of(rng, _GIVEN_ENDINGS)
    return f"{given} {_one_of(rng, _STEMS)}{_one_of(rng, _FAMILY_ENDINGS)}"


def firm(rng: random.Random) -> str:
    return _one_of(rng, _STEMS) + _one_of(rng, _FIRM_ENDINGS)


def account(rng: random.Random) -> str:
    return f"{_one_of(rng, _MOODS)}_{_one_of(rng, _CREATURES)}{rng.randint(2, 99)}"


def _one_of(rng: random.Random, parts: str) -> str:
    return rng.choice(parts.split())
