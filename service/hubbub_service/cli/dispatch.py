"""Parses the command line, importing only the module of the command that was asked for.

A command's module has a docstring (its help), `add_arguments(parser)` and `run(arguments)`.
"""

import argparse
from collections.abc import Iterable, Mapping, Sequence
from importlib import import_module
from typing import Any, NamedTuple, NoReturn


class Command(NamedTuple):
    module: str
    summary: str
    subcommands: "Mapping[str, Command] | None" = None


class _CommandParser(argparse.ArgumentParser):
    """Reports a mistake with the command's short usage, and not with all its flags."""

    def parse_known_args(self, *args: Any, **kwargs: Any) -> Any:
        # Left to the top-level parser, these would come with its usage and not the command's.
        arguments, unknown = super().parse_known_args(*args, **kwargs)
        if unknown:
            self.error(f"unrecognized arguments: {' '.join(unknown)}")
        return arguments, unknown

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.format_usage()}{self.prog}: error: {message}. See `{self.prog} --help`.\n")


class _ShortUsage(argparse.HelpFormatter):
    def add_usage(self, usage: str | None, actions: Iterable[argparse.Action], *_: Any, **__: Any) -> None:
        needed = [action for action in actions if action.required or not action.option_strings]
        super().add_usage(usage, [argparse.Action(["options"], "options", nargs=0), *needed], [])


def parse(commands: Mapping[str, Command], argv: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="hubbub",
        description="Finds the stories emerging in a stream of social posts.",
        epilog="Start with: hubbub serve --source demo",
    )
    parser.add_argument("--version", action="store_true", help="print the version and exit")
    if list(argv) == ["--version"]:
        print("hubbub", import_module("importlib.metadata").version("hubbub"))
        parser.exit()
    _add_commands(parser, commands, argv)
    return parser.parse_args(argv)


def _add_commands(
    parser: argparse.ArgumentParser, commands: Mapping[str, Command], argv: Sequence[str]
) -> None:
    parser.set_defaults(run=lambda _: parser.print_help())
    choices = parser.add_subparsers(title="commands", metavar="COMMAND", parser_class=_CommandParser)
    for name, command in commands.items():
        child = choices.add_parser(name, help=command.summary, allow_abbrev=False)
        if not argv or argv[0] != name:
            continue
        if command.subcommands:
            _add_commands(child, command.subcommands, argv[1:])
        else:
            module = import_module(f"hubbub_service.cli.{command.module}")
            child.description, child.formatter_class = module.__doc__, _ShortUsage
            module.add_arguments(child)
            child.set_defaults(run=module.run)
