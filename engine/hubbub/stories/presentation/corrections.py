"""What deletions and edits do to posts that were written out earlier: to the store, the archive or a file."""

from collections.abc import Container, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple, TypeAlias

from hubbub.formats.post_parts import single_line
from hubbub_schemas.posts import Post

Json: TypeAlias = dict[str, Any]
_REPOSTED_FIELDS = ("text", "tags", "entities", "links", "media", "sensitive")


class AuthorWithdrawal(NamedTuple):
    number: int  # Among the stream's, from 1.
    time: float  # Stream time.


@dataclass
class Corrections:
    deleted: list[str] = field(default_factory=list)
    still_referenced: list[str] = field(default_factory=list)
    """Those of `deleted` that a stored post may still quote, repost, or have among its other ids."""
    edited: dict[str, Post] = field(default_factory=dict)
    authors: dict[str, AuthorWithdrawal] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.deleted or self.edited or self.authors)


def originals_of(post: Json) -> list[str]:
    """The posts whose text it holds."""
    return [id_ for id_ in (post.get("repost_of"), post.get("quoted_text") and post.get("quote_of")) if id_]


def corrected(post: Json, deleted: Container[str], edited: Mapping[str, Json]) -> Json | None:
    """The post as it may be shown now, or None if it may not. `edited` has the latest versions, by id."""
    if (edit := edited.get(post["id"])) and _seconds(edit, "edited_at") > _seconds(post, "edited_at"):
        post = edit
    if any(id_ in deleted for id_ in (post["id"], post.get("repost_of"), *(post.get("other_ids") or ()))):
        return None
    if edit := _later_edit(post, "repost_of", edited):
        own = {name: value for name, value in post.items() if name not in _REPOSTED_FIELDS}
        post = own | {name: edit[name] for name in _REPOSTED_FIELDS if name in edit}
    if post.get("quoted_text"):
        if post.get("quote_of") in deleted:
            post = post | {"quoted_text": None}
        elif edit := _later_edit(post, "quote_of", edited):
            is_sensitive = bool(post.get("sensitive") or edit.get("sensitive"))
            post = post | {"quoted_text": single_line(edit["text"]), "sensitive": is_sensitive}
    return post


def _later_edit(post: Json, relation: str, edited: Mapping[str, Json]) -> Json | None:
    edit = edited.get(post.get(relation) or "")
    return edit if edit and _seconds(edit, "edited_at") >= _seconds(post, "time") else None


def _seconds(post: Json, name: str) -> float:
    return datetime.fromisoformat(post[name]).timestamp() if post.get(name) else -1.0
