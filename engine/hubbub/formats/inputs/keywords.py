"""Settings given as a function's keyword arguments."""

from collections.abc import Mapping
from difflib import get_close_matches
from typing import TypeVar

from pydantic import ValidationError

from hubbub_schemas.errors import InputError, explain
from hubbub_schemas.settings import Settings

SomeSettings = TypeVar("SomeSettings", bound=Settings)

_ONLY_FOR_FILES = {"input_format", "encoding"}


def refuse_unknown(keywords: Mapping[str, object], *models: type[Settings]) -> None:
    known = sorted({name for model in models for name in model.model_fields} - _ONLY_FOR_FILES)
    for name in keywords:
        if name not in known:
            close = [each for each in known if each.startswith(name)] or get_close_matches(name, known, 1)
            remedy = f"Did you mean {close[0]}?" if close else f"The settings are: {', '.join(known)}."
            raise InputError(f"There is no setting {name!r}. {remedy}")


def settings_among(keywords: Mapping[str, object], model: type[SomeSettings]) -> SomeSettings:
    """None stands for the default. A frame may have numbers for the names of its columns."""
    given = {
        name: str(value) if name.endswith("_column") else value
        for name, value in keywords.items()
        if name in model.model_fields and value is not None
    }
    try:
        return model.model_validate(given)
    except ValidationError as error:
        raise InputError(f"{explain(error)}.") from None
