"""Chooses the columns of a post's text and title."""

from hubbub.formats.layouts.markup import TRUNCATION_MARK
from hubbub.formats.layouts.names import CONTAINS_WORD, ENDS_WITH_NAME, TEXT_FIELDS
from hubbub.formats.layouts.sample import Sample

_MIN_PROSE_WORDS = 4
# A column with fewer distinct values holds the title of the thread or video that the posts are under.
_MIN_DISTINCT_SHARE = 0.6
_MAX_COLUMNS = 4


def text_columns(sample: Sample) -> list[int]:
    """The columns of the body, of which the first that is filled counts. A title is not among them."""
    bodies = _usable(sample, "text")
    # Beside a text and a count of followers, a description is the author's.
    if not (bodies and any("followers" in name.words and "count" in name.words for name in sample.names)):
        bodies += _usable(sample, "summary")
    bodies.sort(key=lambda at: not sample.values(at))
    bodies[1:] = [at for at in bodies[1:] if min(sample.names[at].ranks.values()) < CONTAINS_WORD]
    longer = next((at for at in bodies[1:] if _completes(sample, at, bodies[0])), None)
    return sorted(bodies, key=lambda at: at != longer)[:_MAX_COLUMNS]


def title_columns(sample: Sample, bodies: list[int]) -> list[int]:
    titles = _usable(sample, "title")
    if bodies and sample.values(bodies[0]):
        titles = [at for at in titles if _is_own_title(sample, at, bodies[0])]
    return titles[:_MAX_COLUMNS]


def column_of_prose(sample: Sample) -> int | None:
    """For when no column is named like a text: the one with varied sentences, if one stands out."""
    lengths = sorted(
        (sample.mean_words(at), at)
        for at, name in enumerate(sample.names)
        if name.describes_the_post
        and len(sample.values(at)) > max(1, sample.size / 2)
        and sample.distinct_share(at) >= _MIN_DISTINCT_SHARE
        and sample.holds_words(at)
        and not all(sum(map(str.isdigit, text[:60])) > len(text) / 4 for text in sample.texts(at))
    )
    if not lengths or lengths[-1][0] < _MIN_PROSE_WORDS:
        return None
    is_tie = len(lengths) > 1 and lengths[-2][0] > max(_MIN_PROSE_WORDS, lengths[-1][0] / 1.5)
    return None if is_tie else lengths[-1][1]


def _usable(sample: Sample, field: str) -> list[int]:
    """A column that is empty so far may be filled later, so it counts if its name is exactly a usual one."""
    return [
        at
        for at in sample.named(field)
        if (
            _holds_text(sample, at, field)
            if sample.values(at)
            else sample.names[at].ranks[field] < ENDS_WITH_NAME
        )
    ]


def _holds_text(sample: Sample, at: int, field: str) -> bool:
    if not sample.holds_words(at) or any(TRUNCATION_MARK.search(text[-30:]) for text in sample.texts(at)):
        return False
    if sample.mean_words(at) >= 2:
        return True
    # Single words count only under a usual name, and not if they look like codes beside a column of prose.
    others = (other for each in TEXT_FIELDS for other in sample.named(each) if other != at)
    is_code = sample.distinct_share(at) < _MIN_DISTINCT_SHARE or not any(map(str.isalpha, sample.texts(at)))
    is_code_beside_prose = is_code and any(sample.mean_words(other) >= _MIN_PROSE_WORDS for other in others)
    return sample.names[at].ranks[field] < ENDS_WITH_NAME and (
        sample.names[at].key == "text" or not is_code_beside_prose
    )


def _completes(sample: Sample, whole: int, start: int) -> bool:
    """Whether one column has the rest of the texts that are cut short in another."""
    pairs = [(str(long), str(short)) for long, short in sample.pairs(whole, start)]
    cut = [(long, short) for long, short in pairs if "…" in short[-30:] or short.endswith("...")]
    return bool(cut) and all(
        len(long) > len(short) and short.lstrip(".… ")[:15] in long for long, short in cut
    )


def _is_own_title(sample: Sample, title: int, body: int) -> bool:
    if "comment" in sample.names[body].words - sample.names[title].words:
        return False
    pairs = {(str(one), str(other)) for one, other in sample.pairs(title, body)}
    if sample.values(title) and sample.mean_words(title) < 1.5:
        return False
    return len({one for one, _ in pairs}) >= _MIN_DISTINCT_SHARE * len(pairs)
