"""The sentence that is cut from a post, and how it rates as a report."""

import random
import re
import time
import unicodedata

import pytest

from hubbub.text.titles import MAX_LENGTH, report_form, title_of

REPORT = "Floodwater breaks the Kestrel levee in Varnholm overnight"


@pytest.mark.parametrize(
    "text",
    [
        f"RT @gazette: {REPORT} https://example.org/a #flood #weather",
        f"@pal @other {REPORT}. More soon.",
        f"#BREAKING -- {REPORT}",
        f"Update: {REPORT} via @gazette",
        f"BREAKING NEWS:\n{REPORT} (VIDEO)",
        f"#flood #weather {REPORT} - The Talmouth Gazette",
        f"⚡️**{REPORT}**\n\n❤ [Subscribe](https://example.org/a) | [Write to us](https://example.org/b)",
        f"Oh no. Can this really be happening again this year? {REPORT}",
        f"{REPORT}.… https://example.org/a",
        f"{REPORT}.The mayor is away",
        f"“{REPORT}. More rain is due",
        REPORT.replace(" levee", "\nlevee"),
        REPORT.replace("levee", "\u202elevee\x07"),
    ],
)
def test_what_surrounds_the_sentence_is_left_out(text):
    assert title_of(text) == REPORT


@pytest.mark.parametrize(
    ("text", "title"),
    [
        ("Police look into the #OPBDockFire again", "Police look into the OPB Dock Fire again"),
        ("A new #iPhone for #McOrrin at #Expo2031 today", "A new iPhone for McOrrin at Expo 2031 today"),
        ("The #KestrelNet outage ends, kestrelnet says", "The KestrelNet outage ends, kestrelnet says"),
        ("Rescuers have arrived in #Varnholm #flood", "Rescuers have arrived in Varnholm"),
        ("A large storm reaches #Varnholm.", "A large storm reaches Varnholm"),
        (".@EddaBrisk and her crew land safely", "@EddaBrisk and her crew land safely"),
        ("Sen. Brisk meets Prof. J. Orrin in the U.S.", "Sen. Brisk meets Prof. J. Orrin in the U.S."),
        ("The prize goes to Edda Brisk and Tor…", "The prize goes to Edda Brisk…"),
        ("wages &amp; cranes halt the harbour", "Wages & cranes halt the harbour"),
        ("港口因台风关闭，渔船全部返航。请注意安全。", "港口因台风关闭，渔船全部返航"),
        ("@pal #flood #levee https://example.org/a", ""),
        ("", ""),
    ],
)
def test_the_sentence_is_made_readable(text, title):
    assert title_of(text) == title


def test_a_long_sentence_is_cut_between_words():
    assert re.fullmatch("(Rescuers arrive )+Rescuers( arrive)?…", title_of("Rescuers arrive " * 200))


@pytest.mark.parametrize(
    "text",
    [
        "I cannot believe that the Kestrel levee in Varnholm broke",
        "Did floodwater break the Kestrel levee in Varnholm overnight?",
        "When the floodwater breaks the Kestrel levee in Varnholm",
        "Floodwater breaks the Kestrel levee in Varnholm and then the res…",
        "Floodwater breaks the Kestrel levee in Varnholm, according to",
        "Kestrel levee breaks",
        f"{REPORT} 😂",
        REPORT.upper(),
    ],
)
def test_a_reaction_or_a_fragment_rates_below_a_report(text):
    assert report_form(text, is_english=True) < 0.75 < report_form(REPORT, is_english=True)


PIECES = (
    *"#@$.!?…\"“”«»'[]()*_-–|:, \n\r\t\x00\x1b\x85\u2028\u202e\u2066\u200f\u061c\ud800ßǆİ。洪😂",
    *("RT @pal: ", "RT", "https://example.org/a", "&amp;", "BREAKING", "#KestrelLevee", "Mr.", "..."),
    *(" levee", " Varnholm", " of", " breaks the bank ", "a" * 170),
)


def test_the_guarantees_hold_for_any_text():
    chance = random.Random(1)
    for _ in range(4_000):
        text = "".join(chance.choices(PIECES, k=chance.choice((3, 12, 40, 150))))
        title = title_of(text)
        assert len(title) <= MAX_LENGTH, text
        assert title == title.strip(), text
        assert not re.search(r"https?://|\bRT @\w+:|[\u2028\u202e\u2066\u200f\u061c]", title), text
        assert not {unicodedata.category(character) for character in title} & {"Cc", "Cs"}, text
        assert 0 <= report_form(text, is_english=True) <= 1, text


def test_no_long_repetition_is_slow():
    chance = random.Random(2)
    for unit in (*PIECES, "@a ", "#a ", " 'a", *("".join(chance.choices(PIECES, k=3)) for _ in range(200))):
        text, started = (unit * 10_000)[:10_000], time.process_time()
        title_of(text)
        report_form(text, is_english=True)
        assert time.process_time() - started < 0.25, unit
