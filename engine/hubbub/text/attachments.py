"""What a post holds beside its own text: a link with its card, a quoted post, and pictures' alt text."""

import re
from collections.abc import Callable

from hubbub.text._scanner import digest
from hubbub.text.lexicon import UNLISTED_PRIOR
from hubbub.text.links import KEY_PREFIX, is_picture, key_of_link
from hubbub.text.titles import report_form, sentence_of
from hubbub_schemas.extraction import ATTACHED, NO_POSITION, Extraction, FoundEntity, as_lines
from hubbub_schemas.posts import MAX_ENTITIES, MAX_NAME_LENGTH, Link, Post

# A remark this short, such as "oh no", is one that many people make without copying it.
MAX_REACTION_WORDS, MAX_REACTION_ENTITIES = 4, 1
# A post's own sentence has its score multiplied by this, unless it shares two words with its card's title.
UNRELATED_REMARK = 0.5
MAX_LINK_FORM = 80

# The attachments in the order in which they are read. Each one's positions start at its number * ATTACHED.
_TITLE, _QUOTE, _DESCRIPTION, _ALT, _LINK = range(1, 6)
_LONG_WORD = re.compile(r"\w{4,}")


def has_attachments(post: Post) -> bool:
    return bool(post.links or post.media or post.quoted_text)


def whole_text(post: Post) -> str:
    """All the text that its entities come from."""
    return "\n".join([post.text, *_attached_texts(post).values()]) if has_attachments(post) else post.text


def lead_text(post: Post) -> str:
    """What a title would be cut from: its card's title, unless its own text is as good a report."""
    card = _card(post)
    if not (card and card.title):
        return post.text
    is_english = (post.lang or "en").startswith("en")
    own_form, card_form = (report_form(text, is_english=is_english) for text in (post.text, card.title))
    remark, title = (set(_LONG_WORD.findall(sentence_of(text).lower())) for text in (post.text, card.title))
    share = 1 if len(remark & title) > 1 else UNRELATED_REMARK
    return post.text if own_form * share >= card_form else card.title


def with_attachments(
    post: Post,
    own: Extraction,
    read: Callable[[str, str | None, None], Extraction],
    language: str | None,
    max_words: int,
) -> Extraction:
    """Adds the attachments' entities to `own`, which has those of the post's text."""
    texts, entities = _attached_texts(post), {entity.key: entity for entity in own.entities}
    own_count = len(entities)
    is_reaction = own.words <= MAX_REACTION_WORDS and own_count <= MAX_REACTION_ENTITIES and not own.hashtags
    language = language or read("\n".join(texts.values()), None, None).language
    fingerprint = own.fingerprint
    for part, text in texts.items():
        found = read(text, language, None)
        fingerprint = fingerprint or found.fingerprint
        # A title and a quote get `max_words` of their own. The other parts only fill up the post's.
        limit = min(max_words + (own_count if part in (_TITLE, _QUOTE) else 0), MAX_ENTITIES - 1)
        for entity in found.entities:
            if len(entities) < limit and entity.position != NO_POSITION and entity.kind != "mention":
                entities.setdefault(entity.key, entity._replace(position=part * ATTACHED + entity.position))
    # Only the first link counts, since the others are often a footer's.
    if key := next(filter(None, map(key_of_link, post.links or ())), ""):
        form = key.removeprefix(KEY_PREFIX)[:MAX_LINK_FORM]
        if len(key) > MAX_NAME_LENGTH:
            key = f"{KEY_PREFIX}{digest(key):x}"
        entities[key] = FoundEntity(key, form, "link", UNLISTED_PRIOR, _LINK * ATTACHED)
    if is_reaction and (_TITLE in texts or _QUOTE in texts or _DESCRIPTION in texts):
        # A fingerprint of its own makes each person who shares it a source. Only its reposts are copies.
        fingerprint = digest(post.repost_of or post.id or post.author or "") >> 11
    return own._replace(
        lines=as_lines(entities.values()),
        fingerprint=fingerprint,
        language=language if is_reaction and texts else own.language,
    )


def count_attached(found: Extraction) -> int:
    return sum(_part_of(line) >= _TITLE for line in found.lines.split("\n")[:-1])


def without_quoted_entities(found: Extraction) -> Extraction:
    kept = [line + "\n" for line in found.lines.split("\n")[:-1] if _part_of(line) != _QUOTE]
    return found._replace(lines="".join(kept))


def _part_of(line: str) -> int:
    return int(line.rpartition("\t")[2]) // ATTACHED


def _card(post: Post) -> Link | None:
    cards = (link for link in post.links or () if (link.title or link.description) and not is_picture(link))
    return next(cards, None)


def _attached_texts(post: Post) -> dict[int, str]:
    card = _card(post)
    texts = {
        _TITLE: card and card.title,
        _QUOTE: post.quoted_text,
        _DESCRIPTION: card and card.description,
        _ALT: "\n".join(each.alt for each in post.media or () if each.alt),
    }
    return {part: text for part, text in texts.items() if text}
