"""Writes a stream again with every name respelled, to show that no score rests on knowing one."""

import gzip
import json
import re
import string
from collections import Counter
from pathlib import Path
from random import Random

from hubbub.text.traits import weights

_WORD = re.compile(r"https?://\S+|\bRT\b|[^\W\d_]{3,}")
_LETTERS = "".join(Random(0).sample(string.ascii_lowercase, 26))
_CIPHER = str.maketrans(string.ascii_letters, _LETTERS + _LETTERS.upper())


def with_other_names(stream: Path, target: Path) -> Path:
    """A name is a word without a weight that mostly has a capital, in a hashtag and a handle too."""
    with gzip.open(stream) as lines:
        posts = [json.loads(line) for line in lines]
    spellings = Counter(word for post in posts for word in _WORD.findall(post["text"]) if "/" not in word)
    capitals = Counter()
    for word, count in spellings.items():
        capitals[word.lower()] += -count if word.islower() else count
    names = {word for word, excess in capitals.items() if excess > 0} - weights()["word"].keys() - {"rt"}

    def respell(word: re.Match[str]) -> str:
        return word[0].translate(_CIPHER) if word[0].lower() in names else word[0]

    lines = (json.dumps(post | {"text": _WORD.sub(respell, post["text"])}) + "\n" for post in posts)
    target.write_text("".join(lines), encoding="utf-8")
    return target
