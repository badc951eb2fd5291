"""The columns that an archived post has, whether it is in a story or waits for one."""

from hubbub.stories.admission.references import other_author
from hubbub.text.attachments import whole_text
from hubbub_schemas.posts import Post
from hubbub_workers.archive.batch import Json, json_text
from hubbub_workers.backends.escaping import stored_text

COLUMNS = ["author", "other_author", "other_id", "repost_of", "quote_of", "body"]
_REFERENCES = frozenset(("author_number", "other_ids", "repost_of", "quote_of"))


def columns_of(post: Json) -> tuple[str | None, ...]:
    """Only the latest of `other_ids` is stored. The detector resolves the rest while it knows the post."""
    if _REFERENCES.isdisjoint(post):
        author = post.get("author")
        return stored_text(author) if author else None, None, None, None, None, json_text(post)
    repost_of = post.get("repost_of")
    names = (
        post.get("author"),
        other_author(post.get("author_number"), repost_of),
        (post.get("other_ids") or [None])[-1],
        repost_of,
        post.get("quoted_text") and post.get("quote_of"),
    )
    return *[stored_text(name) if name else None for name in names], json_text(post)


def searched_text(post: Json) -> str:
    has_more = "links" in post or "media" in post or "quoted_text" in post
    return whole_text(Post.model_validate(post)) if has_more else str(post["text"])
