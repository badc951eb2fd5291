"""Which recent post each one answers or repeats."""

import struct
from collections.abc import Mapping

from hubbub.stories.admission.recent import RecentPosts
from hubbub_schemas.extraction import Extraction
from hubbub_schemas.posts import Post

_ROW = struct.Struct("<qq")


class Parents:
    def __init__(self, recent: RecentPosts) -> None:
        self._recent = recent
        # By serial, for only those posts that have a parent. The oldest come first.
        self.of: dict[int, int] = {}
        self._pruned_at = 0

    def add(self, serial: int, post: Post) -> int | None:
        """Returns the serial of the post's parent, if that is a recent post."""
        parent_id, ids = post.repost_of or post.reply_to, self._recent.ids
        if not parent_id or not 0 <= (parent := self._recent.find(parent_id)) < serial:
            return None
        self.of[serial] = parent
        if serial - self._pruned_at > len(ids.ring) // 4 + 1_000:
            self._pruned_at, first = serial, ids.end - len(ids.ring)
            self.of = {child: parent for child, parent in self.of.items() if child >= first}
        return parent

    def dump(self) -> dict[str, bytes]:
        return {"serials": b"".join([_ROW.pack(*pair) for pair in self.of.items()])}

    def restore(self, sections: Mapping[str, bytes]) -> None:
        self.of = dict(_ROW.iter_unpack(sections["serials"]))


def without_addressees(post: Post, found: Extraction) -> Extraction:
    """The accounts that a reply names are those in the conversation, and not what it is about."""
    if not (post.reply_to and found.mentions):
        return found
    lines = [line + "\n" for line in found.lines.split("\n")[:-1] if line.split("\t")[2] != "mention"]
    return found._replace(lines="".join(lines), mentions=0)
