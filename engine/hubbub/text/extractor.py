"""From posts to their entities."""

from collections.abc import Iterable, Sequence

from hubbub.text._lexer import Lexer
from hubbub.text._scanner import digest
from hubbub.text._vocabulary import Vocabulary
from hubbub.text.attachments import with_attachments
from hubbub.text.languages import known_languages, language_named
from hubbub.text.lexicon import UNLISTED_PRIOR
from hubbub.text.names import entity_named
from hubbub.text.pipeline import Pipeline
from hubbub.text.readings import Reader
from hubbub_schemas.errors import InputError
from hubbub_schemas.extraction import ATTACHED, Extraction, FoundEntity, as_lines
from hubbub_schemas.posts import MAX_ENTITIES, Post
from hubbub_schemas.settings import ExtractionSettings

_MAX_TAGS = 8
_MAX_MENTIONS = 4
_REMEMBERED_TOKENS = 250_000  # about 25 MB


class Extractor:
    """Finds posts' entities. A post's result depends on that post and the settings alone.

    Give each thread an extractor of its own.
    """

    def __init__(self, settings: ExtractionSettings | None = None) -> None:
        self._settings = settings = settings or ExtractionSettings()
        self._language = _checked_language(settings.default_language) if settings.default_language else None
        if settings.spacy_only and not settings.spacy_model:
            raise InputError("--spacy-only needs a pipeline. Name one, as in --spacy-model en_core_web_sm.")
        self._pipeline = Pipeline(settings.spacy_model) if settings.spacy_model else None
        self._lexer = Lexer(
            Vocabulary(Reader, _REMEMBERED_TOKENS),
            max_words=settings.max_words,
            max_tags=_MAX_TAGS,
            max_mentions=_MAX_MENTIONS,
            handle_prior=UNLISTED_PRIOR,
        )

    def extract(self, posts: Sequence[Post]) -> list[Extraction]:
        """One extraction for each post, in order."""
        extractions, read = [], self._lexer.read
        for post in posts:
            language = (post.lang and language_named(post.lang)) or self._language
            found = read(post.text, language, post.tags)
            if post.entities is not None:
                found = _with_given_entities(found, post)
            elif post.links or post.media or post.quoted_text:
                found = with_attachments(post, found, read, language, self._settings.max_words)
            extractions.append(found)
        if self._pipeline:
            self._add_typed_entities(self._pipeline, posts, extractions)
        return extractions

    def _add_typed_entities(
        self, pipeline: Pipeline, posts: Sequence[Post], extractions: list[Extraction]
    ) -> None:
        alone = self._settings.spacy_only
        indices = [
            index
            for index, post in enumerate(posts)
            if post.entities is None and (alone or pipeline.reads(extractions[index].language))
        ]
        found = pipeline.find([(posts[index].text, extractions[index].language) for index in indices])
        for index, typed in zip(indices, found, strict=True):
            extraction = extractions[index]
            kinds = {entity.key: entity.kind for entity in typed}
            retyped = [
                entity._replace(kind=kinds[entity.key])
                if entity.key in kinds and entity.kind in ("word", "name")
                else entity
                for entity in extraction.entities
            ]
            # The entities of its attachments stay last.
            ordered = sorted(retyped + typed, key=lambda entity: entity.position >= ATTACHED)
            extractions[index] = extraction._replace(lines=as_lines(_distinct(typed if alone else ordered)))


def _checked_language(tag: str) -> str:
    language = language_named(tag)
    if language is None:
        raise InputError(
            f"There are no word lists for the language {tag!r}. Leave --default-language out to have it "
            f"guessed, or use one of: {' '.join(sorted(known_languages()))}."
        )
    return language


def _with_given_entities(extraction: Extraction, post: Post) -> Extraction:
    named = [
        (each, "name") if isinstance(each, str) else (each.name, each.kind) for each in post.entities or ()
    ]
    entities = _distinct(entity_named(name, kind, extraction.language) for name, kind in named)
    # Senders of entities often leave the text empty, which must not make all their posts copies.
    fingerprint = extraction.fingerprint ^ digest("\n".join(entity.key for entity in entities)) >> 11
    return extraction._replace(lines=as_lines(entities), fingerprint=fingerprint)


def _distinct(entities: Iterable[FoundEntity]) -> tuple[FoundEntity, ...]:
    by_key: dict[str, FoundEntity] = {}
    for entity in entities:
        if entity.key:
            by_key.setdefault(entity.key, entity)
    return tuple(by_key.values())[:MAX_ENTITIES]
