import os
import random
from contextlib import suppress

import pytest

from hubbub.stories import Detector
from hubbub.stories.checkpoint import container
from hubbub_schemas.controls import Blocklist
from hubbub_schemas.errors import HubbubError, InputError, NewerFormatError
from tests.support.stories import COMET, FLOOD, STRIKE, chatter, items, mixed, news, play

EXAMPLES = int(os.environ.get("FUZZ_EXAMPLES", "25"))
SEED = int(os.environ.get("FUZZ_SEED", "1"))


def test_damaged_state_is_refused():
    state, chance = play(news(FLOOD)).dump(), random.Random(0)
    for _ in range(30):
        place = chance.randrange(12, len(state))
        for damaged in (state[:place], state[:place] + bytes([state[place] ^ 1]) + state[place + 1 :]):
            with pytest.raises(InputError, match="damaged"):
                Detector.load(damaged)


def test_state_from_a_later_release_is_refused():
    state = play(news(FLOOD)).dump()
    with pytest.raises(NewerFormatError):
        Detector.load(state[:8] + b"\xff" + state[9:])


def test_a_frozen_copy_ignores_later_posts():
    detector = play(news(FLOOD))
    state, finish = detector.dump(), detector.freeze()
    play(news(COMET, start=600), detector)
    assert finish() == state != detector.dump()


def mutated(section, chance):
    at = chance.randrange(len(section) or 1)
    digits = [place for place, byte in enumerate(section) if chr(byte).isdigit()]
    if digits and chance.random() < 0.5:
        at = chance.choice(digits)
        return section[:at] + chance.choice([b"0", b"7", b"-1", b"9" * 9, b"9" * 30]) + section[at + 1 :]
    put = chance.choice([b"", b"\0" * 4, b"\xff" * 4, b"\xff" * 16, chance.randbytes(1)])
    return section[:at] + put + section[at + (len(put) or chance.choice([1, 16, len(section)])) :]


def test_damage_under_a_right_checksum_never_reaches_memory_that_it_should_not():
    """Only a fault of our own could write such a state. `make sanitize` gives this test its eyes."""
    detector = play(mixed(chatter(20, span=600), news(FLOOD, 15), news(STRIKE, 15)))
    detector.set_blocklist(Blocklist(entities=["Orrin"]))
    sections, later = detector._sections(), items(mixed(news(FLOOD, 6, start=900), news(COMET, 6, start=900)))
    chance, refused, loaded = random.Random(SEED), 0, 0
    for name in [*sections] * EXAMPLES:
        damaged = sections | {name: mutated(sections[name], chance)}
        try:
            restored = Detector.load(container.encode(damaged))
        except HubbubError:
            refused += 1
            continue
        loaded += 1
        # Nonsense that passes for numbers may still raise, but must not crash or hang.
        with suppress(ArithmeticError, LookupError, OSError, TypeError, ValueError):
            restored.add_posts(later)
            restored.delete_post("Varnholm-0-3")
            restored.set_blocklist(Blocklist(entities=["Kestrel"]))
            restored.details()
            restored.dump()
    assert min(refused, loaded) > EXAMPLES


def test_a_story_with_an_endless_volume_is_refused():
    sections = play(news(FLOOD))._sections()
    endless = sections["lifecycle.stories"].replace(b'"counts":{', b'"counts":{"1":1,', 1)
    with pytest.raises(InputError, match="damaged"):
        Detector.load(container.encode(sections | {"lifecycle.stories": endless}))
