"""Keeps apart the posts whose ids are unique only within a channel."""

from array import array
from zlib import crc32

from hubbub.formats.values import Record

REMEMBERED_IDS = 2**20
# A longer id is taken to be unique across its network.
_MAX_DIGITS = 9
_HASH_MASK = 2**24 - 1


class ChannelIds:
    """The first post with some number keeps it as its id. A different post gets `CHANNEL/NUMBER`.

    Where no channel is named, a post is different if both its time and its text are, and gets a hash of them.
    `count` is the number of ids that were changed for such a clash.
    """

    def __init__(self) -> None:
        self.count = 0
        # An id's slot is its remainder by REMEMBERED_IDS. The slot holds the quotient plus one, a 24-bit hash
        # of the origin (the channel, or else the time) and a 24-bit hash of the content. Zero means free.
        self._slots = array("Q")

    def separate(self, fields: Record, *, always: bool) -> None:
        """Changes the id, and that of the post it answers. With `always`, every id gets its channel."""
        post_id, channel = fields["id"], fields.get("channel")
        if always and channel:
            fields.update({key: f"{channel}/{fields[key]}" for key in ("id", "reply_to") if key in fields})
            return
        if len(post_id) > _MAX_DIGITS or not post_id.isdecimal():
            return
        time, text = fields.get("time"), fields["text"]
        origin, content = _hash(channel or time), _hash(f"{time} {text}" if channel else text)
        quotient, at = divmod(int(post_id), REMEMBERED_IDS)
        self._slots = slots = self._slots or array("Q", [0]) * REMEMBERED_IDS
        if not slots[at]:
            slots[at] = (quotient + 1) << 48 | origin << 24 | content
        elif self._is_taken_elsewhere(post_id, origin) and slots[at] & _HASH_MASK != content:
            fields["id"] = f"{channel}/{post_id}" if channel else f"{post_id}-{origin:06x}{content:06x}"
            self.count += 1
        if channel and self._is_taken_elsewhere(parent := fields.get("reply_to", ""), origin):
            fields["reply_to"] = f"{channel}/{parent}"

    def _is_taken_elsewhere(self, post_id: str, origin: int) -> bool:
        if len(post_id) > _MAX_DIGITS or not post_id.isdecimal():
            return False
        quotient, at = divmod(int(post_id), REMEMBERED_IDS)
        return self._slots[at] >> 48 == quotient + 1 and self._slots[at] >> 24 & _HASH_MASK != origin


def _hash(value: object) -> int:
    return crc32(str(value).encode("utf-8", "replace")) & _HASH_MASK
