"""Ids for the posts of a file that has none, or only ones that a spreadsheet has rounded."""

from collections import Counter
from hashlib import blake2b

from hubbub_schemas.posts import Post


class IdMaker:
    """Makes one file's ids from its content, so that a file that is sent again has the same ids.

    Files that are read together share `first_posts`, so that two with the same first post get different ids.
    """

    def __init__(self, first_posts: Counter[str] | None = None, salt: str = "") -> None:
        self.count = 0
        self._first_posts = Counter() if first_posts is None else first_posts
        self._file_key = salt

    def id_for(self, post: Post, index: int) -> str:
        content = f"{post.time} {post.author} {post.text}"
        if not self.count:
            first = _digest(content)
            self._first_posts[first] += 1
            self._file_key += f"{first}{self._first_posts[first]}"
        self.count += 1
        return f"{index}-{_digest(self._file_key + content)}"


def _digest(text: str) -> str:
    return blake2b(text.encode("utf-8", "replace"), digest_size=8).hexdigest()
