"""Words an alert for people, as plain text in which a chat or mail program finds no markup."""

import re
import textwrap

from hubbub_schemas.posts import Post
from hubbub_schemas.stories import ListedStory
from hubbub_service.wording import byline, counted, readable, title_source
from hubbub_workers.alerts.notices import Notice, Text, story_link

QUOTED_POSTS, POST_CHARACTERS, TITLE_CHARACTERS = 2, 280, 160
_ZERO_WIDTH_SPACE = "\N{ZERO WIDTH SPACE}"
# Each service has its own way of escaping, and some have none. So markup is replaced by lookalikes.
_LOOKALIKES = str.maketrans({"<": "‹", ">": "›", "*": "∗", "`": "ˋ", "~": "∼", "|": "¦", "\\": "∖"})
_CONTROLS = re.compile("[\\s\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]+")
_EMPHASIS = re.compile(r"(?<![^\W_])_|_(?![^\W_])")
# Where a zero-width space disables a mention, a link, a character reference, an encoded mail header, or a
# leading heading, list or bot command.
_BREAKS = re.compile(r"(?<=@)|(?<=\])(?=[(\[:])|(?<=&)(?=#?\w+;)|(?<==)(?=\?)|^(?=[#+/-])")
_SUMMARIES = {
    "digest": "{} since the last digest",
    "catch_up": "{} found while catching up",
    "overflow": "{} more, past the cap on alerts an hour",
}


def plain(text: str, limit: int = TITLE_CHARACTERS) -> str:
    """A user's text on one line, with no mention or markup in it."""
    line = _CONTROLS.sub(" ", readable(text)).strip()
    if len(line) > limit:
        line = textwrap.wrap(line, limit - 1)[0] + "…"
    return _BREAKS.sub(_ZERO_WIDTH_SPACE, _EMPHASIS.sub("ˍ", line.translate(_LOOKALIKES)))


def write_text(notice: Notice, page: str | None) -> Text:
    watch = notice.watch
    name = watch.name or ", ".join(filter(None, [watch.q, watch.category, watch.place]))
    footer = f"Hubbub watch: {plain(name) or f'the first {watch.top} stories'} ({plain(watch.stream)})"
    if notice.is_summary:
        title = _SUMMARIES[notice.reason].format(counted(notice.count, "story", "stories"))
        parts = [_line(place, story, page) for place, story in enumerate(notice.stories, 1)]
        if more := notice.count - len(notice.stories):
            parts.append(_lines(f"And {more:,} more.", page))
    elif notice.stories:
        title, parts = plain(notice.stories[0].title), _about(notice.stories[0], page)
    else:
        title, parts = "this watch can reach you", [_lines("No story passes its filters now.", page)]
    return Text(f"Trial: {title}" if notice.reason == "test" else title, "\n\n".join([*parts, footer]))


def _about(story: ListedStory, page: str | None) -> list[str]:
    source = title_source(story)
    posts = sorted(story.posts, key=lambda post: post.id != story.title_post_id)[:QUOTED_POSTS]
    figures = _lines(source and f"According to {plain(source)}.", f"{_size(story)}{_rate(story)}.")
    return list(filter(None, [figures, *map(_quote, posts), story_link(page, story)]))


def _line(place: int, story: ListedStory, page: str | None) -> str:
    return _lines(f"{place}. {plain(story.title)} ({_size(story)})", story_link(page, story))


def _size(story: ListedStory) -> str:
    authors = f" by {story.author_count:,} authors" if story.author_count > 1 else ""
    return counted(story.post_count, "post") + authors


def _rate(story: ListedStory) -> str:
    if story.state != "active" or story.rate < 1:
        return ""
    usual = f"a usual {story.usual_rate:,.0f}" if story.usual_rate >= 1 else "almost none before"
    return f"; {story.rate:,.0f} an hour now, against {usual}"


def _quote(post: Post) -> str:
    author = byline(post)
    return f"“{plain(post.text, POST_CHARACTERS)}”" + (f" ({plain(author)})" if author else "")


def _lines(*lines: str | None) -> str:
    return "\n".join(filter(None, lines))
