"""The first rows of an input, column by column, and what kind of values each column has."""

import re
from collections.abc import Sequence
from statistics import fmean

from hubbub.formats.layouts.names import name_of

BLANKS = frozenset({"", "NA", "N/A", "NaN", "nan", "NaT", "NULL", "null", "None"})
MIN_AGREEMENT = 0.8  # The share of a column's values that must agree for a rule to hold.
SAMPLE_ROWS = 100

_NO_WORDS = re.compile(
    r"true|false|yes|no|[\d\s.,:/+%TZ-]+|https?://\S+|\[\]|\{\}|\[?\{\s*[\"'].*", re.IGNORECASE | re.DOTALL
)
_UNSPACED_LETTER = re.compile(r"[\u0e00-\u0eff\u3040-\u9fff]")
_PIECE_KEYS = ("text", "plain_text", "content", "children", "elements", "value")
_MAX_PIECE_DEPTH = 6


class Sample:
    """`columns` has each column's values, with None for those that are blank."""

    def __init__(self, labels: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
        self.labels = labels
        self.names = [name_of(label) for label in labels]
        self.size = len(rows)
        self.columns = [
            [_filled(row[at]) if at < len(row) else None for row in rows] for at in range(len(labels))
        ]

    def named(self, field: str) -> list[int]:
        """The columns whose names fit the field, the best first."""
        ranked = [(name.ranks[field], at) for at, name in enumerate(self.names) if field in name.ranks]
        return [at for _, at in sorted(ranked)]

    def values(self, at: int) -> list[object]:
        return [value for value in self.columns[at] if value is not None]

    def texts(self, at: int) -> list[str]:
        return [text for value in self.values(at) if (text := text_of(value))]

    def pairs(self, one: int, other: int) -> list[tuple[object, object]]:
        """The values of two columns, in the rows that have both."""
        rows = zip(self.columns[one], self.columns[other], strict=True)
        return [(first, second) for first, second in rows if first is not None and second is not None]

    def holds_words(self, at: int) -> bool:
        """False for flags, numbers, addresses and nested data."""
        wordy = sum(1 for text in self.texts(at) if not _NO_WORDS.fullmatch(text[:500]))
        return wordy > (1 - MIN_AGREEMENT) * len(self.values(at))

    def mean_words(self, at: int) -> float:
        texts = [text[:500] for text in self.texts(at)]
        return fmean([len(text.split()) + len(_UNSPACED_LETTER.findall(text)) / 2 for text in texts] or [0])

    def distinct_share(self, at: int) -> float:
        """The share of the values that are distinct."""
        values = self.values(at)
        return len(set(map(str, values))) / (len(values) or 1)


def text_of(value: object, depth: int = 0) -> str | None:
    """A string itself, or the whole of a list of pieces."""
    if isinstance(value, str):
        return value
    if not isinstance(value, list) or depth > _MAX_PIECE_DEPTH:
        return None
    inner = (
        next((each[key] for key in _PIECE_KEYS if key in each), None) if type(each) is dict else each
        for each in value
    )
    pieces = [piece for each in inner if (piece := text_of(each, depth + 1))]
    # Pieces of one sentence carry their own spaces, and paragraphs do not.
    is_inline = len(set(map(type, value))) > 1 or any(piece != piece.strip() for piece in pieces)
    return ("" if is_inline else "\n").join(pieces)


def _filled(value: object) -> object:
    if isinstance(value, str):
        return None if value.strip() in BLANKS else value.strip()
    return None if value == [] else value
