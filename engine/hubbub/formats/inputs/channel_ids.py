"""Keeps apart the posts whose ids are unique only within a channel."""

from array import array
from zlib import crc32

from hubbub.formats.values import Record

REMEMBERED_IDS = 2**20
# Longer numbers are drawn from one sequence for a whole network.
_MAX_DIGITS = 9
_HASH_BITS = 2**24 - 1


class ChannelIds:
    """The first post with some number keeps it as its id. A different post gets `CHANNEL/NUMBER`.

    Where no channel is named, a post is different if both its time and its text are, and gets a hash of them.
    `count` is the number of ids that were changed for such a clash.
    """

    def __init__(self) -> None:
        self.count = 0
        # A slot holds what the index leaves of its number, then 24-bit hashes of the channel
        # (or else the time) and of the content. Zero means free.
        self._slots = array("Q")

    def separate(self, fields: Record, *, always: bool) -> None:
        """Changes the id, and that of the post it answers. `always` is for a network known to need it."""
        post_id, channel = fields["id"], fields.get("channel")
        if always and channel:
            fields.update({key: f"{channel}/{fields[key]}" for key in ("id", "reply_to") if key in fields})
            return
        if len(post_id) > _MAX_DIGITS or not post_id.isdecimal():
            return
        time, text = fields.get("time"), fields["text"]
        place, content = _hash(channel or time), _hash(f"{time} {text}" if channel else text)
        upper, at = divmod(int(post_id), REMEMBERED_IDS)
        self._slots = slots = self._slots or array("Q", [0]) * REMEMBERED_IDS
        if not slots[at]:
            slots[at] = (upper + 1) << 48 | place << 24 | content
        elif self._is_anothers(post_id, place) and slots[at] & _HASH_BITS != content:
            fields["id"] = f"{channel}/{post_id}" if channel else f"{post_id}-{place:06x}{content:06x}"
            self.count += 1
        if channel and self._is_anothers(parent := fields.get("reply_to", ""), place):
            fields["reply_to"] = f"{channel}/{parent}"

    def _is_anothers(self, post_id: str, place: int) -> bool:
        if len(post_id) > _MAX_DIGITS or not post_id.isdecimal():
            return False
        upper, at = divmod(int(post_id), REMEMBERED_IDS)
        return self._slots[at] >> 48 == upper + 1 and self._slots[at] >> 24 & _HASH_BITS != place


def _hash(value: object) -> int:
    return crc32(str(value).encode("utf-8", "replace")) & _HASH_BITS
