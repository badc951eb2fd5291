"""Turns each field of a settings model into a flag and a HUBBUB_* variable. The flag wins."""

import argparse
import os
from typing import Any, Literal, TypeVar, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic.fields import FieldInfo

from hubbub_schemas.durations import IN_SECONDS, format_duration
from hubbub_schemas.errors import InputError

Model = TypeVar("Model", bound=BaseModel)
_SEQUENCES = (list, tuple, set, frozenset)


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def variable_of(name: str) -> str:
    return "HUBBUB_" + name.upper()


def group_title(model: type[BaseModel]) -> str:
    return (model.__doc__ or "").partition("\n")[0]


def add_flags(parser: argparse.ArgumentParser, *models: type[BaseModel]) -> None:
    example = next(iter(models[0].model_fields))
    parser.epilog = (
        f"Each setting is also a variable: {flag_of(example)} is {variable_of(example)}. "
        "Durations read 90s, 10m, 2h."
    )
    for model in models:
        group = parser.add_argument_group(group_title(model))
        for name, field in model.model_fields.items():
            default = shown_default(field)
            described = f"{field.description} (default: {default})" if default else field.description or ""
            group.add_argument(
                flag_of(name), help=described.replace("%", "%%"), **_argparse_options(name, field)
            )


def settings_from(arguments: argparse.Namespace, model: type[Model]) -> Model:
    values: dict[str, Any] = {}
    origins: dict[str, str] = {}
    for name, field in model.model_fields.items():
        value, origins[name] = getattr(arguments, name, None), flag_of(name)
        if value is None and os.environ.get(variable_of(name)):
            value, origins[name] = os.environ[variable_of(name)], variable_of(name)
        if value is not None:
            values[name] = _split(value) if _is_sequence(field) else value
    try:
        return model.model_validate(values)
    except ValidationError as error:
        # The value is left out, since it may be a secret.
        problem = error.errors()[0]
        where = f"{origins[str(problem['loc'][0])]}: " if problem["loc"] else ""
        raise InputError(where + problem["msg"].removeprefix("Value error, ")) from None


def shown_default(field: FieldInfo) -> str:
    """The default as a user would type it, or nothing if there is none."""
    default = field.get_default(call_default_factory=True)
    if default is None:
        return ""
    if isinstance(default, bool):
        return "on" if default else "off"
    if IN_SECONDS in field.metadata:
        return format_duration(default)
    return ",".join(map(str, default)) if isinstance(default, _SEQUENCES) else str(default)


def _kinds(field: FieldInfo) -> tuple[Any, ...]:
    """The field's type and, if that is a union, its members."""
    return (field.annotation, *get_args(field.annotation))


def _is_sequence(field: FieldInfo) -> bool:
    return any(get_origin(kind) in _SEQUENCES for kind in _kinds(field))


def _split(value: str | list[str]) -> list[str]:
    """A variable separates its items by commas; a flag may also be repeated."""
    texts = [value] if isinstance(value, str) else value
    return [item.strip() for text in texts for item in text.split(",") if item.strip()]


def _argparse_options(name: str, field: FieldInfo) -> dict[str, Any]:
    if bool in _kinds(field):
        # Only a switch that is on by default takes a value, so that `--follow FILE` stays unambiguous.
        return {"metavar": "on|off"} if field.default is True else {"action": "store_const", "const": True}
    metavar = "TIME" if IN_SECONDS in field.metadata else name.rpartition("_")[2].upper()
    for kind in _kinds(field):
        if get_origin(kind) is Literal:
            metavar = "|".join(map(str, get_args(kind)))
    return {"metavar": metavar, "action": "append" if _is_sequence(field) else "store"}
