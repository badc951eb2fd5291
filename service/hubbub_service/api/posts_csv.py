"""Posts as CSV that is safe to open in a spreadsheet."""

import csv
import io
import re
from collections.abc import Iterable

from hubbub_schemas.posts import Post

MEDIA_TYPE = "text/csv"
_FIELDS = ("id", "time", "author", "author_name", "text", "url", "lang", "reply_to", "repost_of", "quote_of")
# Excel reads a file as UTF-8 only if it starts with this mark.
HEADER = "\ufeff" + ",".join(["story", *_FIELDS]) + "\r\n"
_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@＝＋－＠]")


def rows(story_id: str, posts: Iterable[Post]) -> str:
    text = io.StringIO()
    # Every cell is quoted, since a spreadsheet that separates cells by semicolons would split the text.
    writer = csv.writer(text, quoting=csv.QUOTE_ALL)
    for post in posts:
        fields = post.model_dump(mode="json")
        writer.writerow([story_id, *(_as_text(fields[name] or "") for name in _FIELDS)])
    return text.getvalue()


def _as_text(cell: str) -> str:
    """An apostrophe keeps a spreadsheet from running the cell as a formula."""
    cell = cell.replace("\0", "\ufffd")
    return f"'{cell}" if _FORMULA.match(cell) else cell
