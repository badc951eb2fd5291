"""The public surface, as one line for each thing that a user's program can depend on."""

import argparse
import dataclasses
import inspect
from collections.abc import Iterator, Mapping
from importlib import import_module
from typing import Any

from prometheus_client.metrics import MetricWrapperBase
from pydantic import BaseModel

from hubbub_schemas.settings import Settings
from hubbub_service.cli import COMMANDS
from hubbub_service.cli.dispatch import Command
from hubbub_service.cli.flags import shown_default, variable_of
from hubbub_workers.runtime import metrics

PACKAGES = ("hubbub", "hubbub_schemas", "hubbub_workers", "hubbub_service")
_CONSTRAINTS = ("format", "default", "minimum", "exclusiveMinimum", "maximum", "maxLength", "maxItems")
_SPECIAL_METHODS = ("__init__", "__enter__", "__iter__", "__len__", "__contains__", "__getitem__")


def surface(openapi: dict[str, Any], documents: list[dict[str, Any]]) -> set[str]:
    """`documents` are JSON Schemas of what the OpenAPI document does not cover."""
    lines = {line for package in PACKAGES for line in _module(package)}
    lines.update(_flags(), _variables(), _metrics(), _routes(openapi))
    for models in (openapi["components"]["schemas"], *(document.get("$defs", {}) for document in documents)):
        lines.update(_fields(models))
    return lines


def command_parsers(commands: Mapping[str, Command] = COMMANDS) -> dict[str, argparse.ArgumentParser]:
    parsers = {}
    for name, command in commands.items():
        if command.subcommands:
            parsers |= {f"{name} {sub}": each for sub, each in command_parsers(command.subcommands).items()}
        else:
            parsers[name] = argparse.ArgumentParser(add_help=False)
            import_module(f"hubbub_service.cli.{command.module}").add_arguments(parsers[name])
    return parsers


def settings_models(base: type[Settings] = Settings) -> list[type[Settings]]:
    """Those that are imported, as all are once `command_parsers` has run."""
    return [each for model in base.__subclasses__() for each in (model, *settings_models(model))]


def public_names(path: str) -> dict[str, object]:
    """All that a package names in `__all__`, and what the modules among those name in theirs."""
    module, names = import_module(path), {}
    for name in module.__all__:
        value = getattr(module, name) if hasattr(module, name) else import_module(f"{path}.{name}")
        names |= public_names(value.__name__) if inspect.ismodule(value) else {f"{path}.{name}": value}
    return names


def _module(path: str) -> Iterator[str]:
    for name, value in public_names(path).items():
        yield f"python {name}"
        if inspect.isclass(value):
            yield from _class(name, value)
        elif inspect.isfunction(value):
            yield from _parameters(name, value)


def _class(name: str, kind: type) -> Iterator[str]:
    if issubclass(kind, BaseException):
        yield from (f"python {name} is {base.__name__}" for base in kind.__mro__[1:-2])
    if issubclass(kind, BaseModel):
        yield from (f"python {name}.{field}" for field in kind.model_fields)
        return
    if issubclass(kind, tuple):
        yield from (f"python {name}[{index}] {field}" for index, field in enumerate(kind._fields))
    elif dataclasses.is_dataclass(kind):
        yield from (f"python {name}.{each.name}" for each in dataclasses.fields(kind) if each.name[0] != "_")
    # The constructors of results and errors are not promised, since only Hubbub calls them.
    is_made_by_us = dataclasses.is_dataclass(kind) or issubclass(kind, BaseException)
    special = () if is_made_by_us or getattr(kind, "_is_protocol", False) else _SPECIAL_METHODS
    for member, value in vars(kind).items():
        if member[0] != "_" or member in special:
            yield f"python {name}.{member}"
            if inspect.isfunction(value) or isinstance(value, classmethod):
                yield from _parameters(f"{name}.{member}", getattr(kind, member))


def _parameters(name: str, function: Any) -> Iterator[str]:
    parameters = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    if parameters and parameters[-1].kind is inspect.Parameter.VAR_KEYWORD:
        yield f"python {name}(**{parameters.pop().name})"
    required = [each.name for each in parameters if each.default is each.empty]
    yield f"python {name} requires ({', '.join(required)})"
    for place, each in enumerate(parameters):
        position = "" if each.kind is each.KEYWORD_ONLY else f" at {place}"
        is_plain = isinstance(each.default, str | float | int | tuple | None)
        yield f"python {name}({each.name}{f'={each.default!r}' if is_plain else ''}){position}"


def _flags() -> Iterator[str]:
    for command, parser in command_parsers().items():
        for action in parser._actions:
            for flag in action.option_strings or [f"{action.dest.upper()} ({action.nargs or 1})"]:
                default = "" if action.default in (None, False) else f" = {action.default}"
                yield f"flag hubbub {command} {flag}{default}"
                yield from (f"flag hubbub {command} {flag} takes {choice}" for choice in action.choices or ())


def _variables() -> Iterator[str]:
    for model in settings_models():
        for name, field in model.model_fields.items():
            yield f"setting {variable_of(name)} = {shown_default(field) or 'unset'}"


def _metrics() -> Iterator[str]:
    for metric in vars(metrics).values():
        if isinstance(metric, MetricWrapperBase):
            yield f"metric {metric._name} {metric._type} ({', '.join(metric._labelnames)})"


def _routes(openapi: dict[str, Any]) -> Iterator[str]:
    for path, operations in openapi["paths"].items():
        for method, operation in operations.items():
            route = f"route {method.upper()} {path}"
            parameters = operation.get("parameters", [])
            yield f"{route} requires ({', '.join(each['name'] for each in parameters if each['required'])})"
            for parameter in parameters:
                yield from (f"{route} {parameter['name']}: {kind}" for kind in _types(parameter["schema"]))
            bodies = {"takes": operation.get("requestBody", {}), **operation["responses"]}
            for status, body in bodies.items():
                for media, content in body.get("content", {}).items():
                    yield f"{route} {status} {media} {' | '.join(_types(content.get('schema', {})))}"


def _fields(models: dict[str, Any]) -> Iterator[str]:
    for model, schema in models.items():
        yield f"field {model} requires ({', '.join(sorted(schema.get('required', [])))})"
        for name, field in schema.get("properties", {}).items():
            yield from (f"field {model}.{name}: {kind}" for kind in _types(field))


def _types(schema: dict[str, Any]) -> list[str]:
    """One for each alternative, so that offering another takes no line away."""
    if alternatives := schema.get("anyOf") or schema.get("oneOf"):
        kinds = [kind for alternative in alternatives for kind in _types(alternative)]
    elif "enum" in schema or "const" in schema:
        kinds = list(map(repr, schema.get("enum") or [schema["const"]]))
    elif "items" in schema:
        kinds = [f"array of {kind}" for kind in _types(schema["items"])]
    else:
        kinds = [schema.get("$ref", "").rpartition("/")[2] or schema.get("type", "any")]
    constraints = "".join(f" {name}={schema[name]}" for name in _CONSTRAINTS if name in schema)
    return [kind + constraints for kind in kinds]
