"""People, places and organisations from a spaCy pipeline."""

import re
import shlex
import sys
from collections.abc import Sequence

from hubbub.text._scanner import split
from hubbub.text.languages import language_named
from hubbub.text.names import entity_named
from hubbub.text.readings import Reader
from hubbub.text.spelling import shown
from hubbub_schemas.errors import InputError
from hubbub_schemas.extraction import FoundEntity

# The labels of spaCy's own pipelines. Dates, amounts and the unreliable types are left out.
_KINDS = {
    **dict.fromkeys(["PERSON", "PER", "PRS", "PS", "persName"], "person"),
    **dict.fromkeys(["GPE", "LOC", "FAC", "GPE_LOC", "LOCATION", "LC", "placeName", "geogName"], "place"),
    **dict.fromkeys(["ORG", "GPE_ORG", "ORGANIZATION", "OG", "orgName"], "organisation"),
}
_UNUSED = ["tagger", "morphologizer", "parser", "senter", "attribute_ruler", "lemmatizer"]
# Models trained on news take these for names.
_MARKUP = re.compile(r"https?://\S*|\bRT\b|[@$]\w[\w.@]*:?|&\w+;")
_ARTICLE_OR_POSSESSIVE = re.compile(r"^the\s+|['’]s?$", re.IGNORECASE)
_MAX_WORDS = 6
_BATCH_SIZE = 64


class Pipeline:
    def __init__(self, name: str) -> None:
        python = shlex.quote(sys.executable)
        download = f"{python} -m spacy download {name}"
        try:
            import spacy  # This takes two seconds, so it waits until a model is asked for.
        except ImportError as error:
            # `make run` installs spaCy for its stop words alone.
            raise InputError(
                f"spaCy cannot run a pipeline here ({error}). "
                f"Install the rest of it, and the pipeline: {python} -m pip install spacy && {download}"
            ) from error
        try:
            self._nlp = spacy.load(name, exclude=_UNUSED)
        except (OSError, ImportError, AttributeError, ValueError) as error:
            raise InputError(
                f"The spaCy pipeline {name!r} is not installed, or cannot be loaded. "
                f"Install it with: {download}"
            ) from error
        labels = {label for labels in self._nlp.pipe_labels.values() for label in labels}
        if not labels & _KINDS.keys():
            raise InputError(
                f"The spaCy pipeline {name!r} finds no people, places or organisations. "
                "Name one that does, such as en_core_web_sm."
            )
        # tok2vec takes a third of the time, and often only the excluded components read its output.
        if not getattr(dict(self._nlp.pipeline).get("tok2vec"), "listeners", True):
            self._nlp.remove_pipe("tok2vec")
        self._language = language_named(self._nlp.lang or "")

    def reads(self, language: str) -> bool:
        """A multilingual pipeline reads every language."""
        return self._language in (None, language)

    def find(self, texts: Sequence[tuple[str, str]]) -> list[list[FoundEntity]]:
        """The typed entities of each (text, language)."""
        prose = [" ".join(_MARKUP.sub(" ", shown(text)).replace("#", "").split()) for text, _ in texts]
        # The zone frees the batch's vocabulary, so only plain strings may leave it.
        with self._nlp.memory_zone():
            spans = [
                [(span.text, _KINDS[span.label_]) for span in document.ents if span.label_ in _KINDS]
                for document in self._nlp.pipe(prose, batch_size=_BATCH_SIZE)
            ]
        return [
            [entity for name, kind in found if (entity := _typed_entity(name, kind, language))]
            for found, (_, language) in zip(spans, texts, strict=True)
        ]


def _typed_entity(name: str, kind: str, language: str) -> FoundEntity | None:
    name = _ARTICLE_OR_POSSESSIVE.sub("", name).strip(" -–—:,\"'“”‘’")
    tokens = split(name)
    if not 0 < len(tokens) <= _MAX_WORDS:
        return None
    if len(tokens) > 1:
        return entity_named(name, kind, language)
    # A single word keeps the lexer's key, so that posts in which the model misses it still count.
    reading = Reader(language).word(tokens[0][1])
    return FoundEntity(reading.key, reading.form, kind, reading.prior) if len(reading.key) > 1 else None
