"""Offers a running server's stories to an assistant, as read-only MCP tools on standard input and output."""

import argparse

from hubbub_schemas.errors import HubbubError
from hubbub_service.cli.connection import StreamClientSettings, client_from
from hubbub_service.cli.flags import add_flags


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_flags(parser, StreamClientSettings)


def run(arguments: argparse.Namespace) -> None:
    try:
        from hubbub_service.assistant import assistant_server
    except ImportError as error:
        raise HubbubError(
            f"This command needs the MCP SDK, version 2 ({error}). Install it: pip install 'hubbub[mcp]'"
        ) from None
    with client_from(arguments) as client:
        assistant_server(client).run("stdio")
