"""Keeps apart the posts whose ids are unique only within a channel."""

from array import array
from zlib import crc32

from hubbub.formats.values import Record

REMEMBERED_IDS = 2**20
# Longer numbers are drawn from one sequence for a whole network.
_MAX_DIGITS = 9


class ChannelIds:
    """The first post with some number keeps it as its id, and any other gets its channel before it.

    Where no channel is named, another post is one with another time and another text. `count` is of those.
    """

    def __init__(self) -> None:
        self.count = 0
        # By number, the number's upper part, and 24-bit hashes of its post's place and of its content.
        self._slots = array("Q")

    def separate(self, fields: Record, *, always: bool) -> None:
        """Changes the id, and that of the post it answers. `always` is for a network known to need it."""
        post_id, parent, channel = fields.get("id"), fields.get("reply_to"), fields.get("channel")
        if always and channel:
            fields.update({key: f"{channel}/{fields[key]}" for key in ("id", "reply_to") if key in fields})
            return
        if not _is_small(post_id):
            return
        time, text = fields.get("time"), fields["text"]
        place = _hash(channel or time)
        if self._is_taken(int(post_id or 0), place, _hash(f"{time} {text}" if channel else text), claim=True):
            fields["id"] = f"{channel}/{post_id}" if channel else f"{post_id}-{_hash(f'{time} {text}'):08x}"
            self.count += 1
        if channel and _is_small(parent) and self._is_taken(int(parent or 0), place, -1, claim=False):
            fields["reply_to"] = f"{channel}/{parent}"

    def _is_taken(self, number: int, place: int, content: int, *, claim: bool) -> bool:
        self._slots = self._slots or array("Q", [0]) * REMEMBERED_IDS
        upper, at = divmod(number, REMEMBERED_IDS)
        slot = self._slots[at]
        if not slot and claim:
            self._slots[at] = (upper + 1) << 48 | (place & 0xFFFFFF) << 24 | content & 0xFFFFFF
        if slot >> 48 != upper + 1:
            return False
        return slot >> 24 & 0xFFFFFF != place & 0xFFFFFF and slot & 0xFFFFFF != content & 0xFFFFFF


def _is_small(post_id: str | None) -> bool:
    return post_id is not None and len(post_id) <= _MAX_DIGITS and post_id.isdecimal()


def _hash(value: object) -> int:
    return crc32(str(value).encode("utf-8", "replace"))
