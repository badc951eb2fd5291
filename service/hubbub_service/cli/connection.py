"""The arguments of the commands that talk to a running server."""

import argparse

from pydantic import Field

from hubbub_schemas.posts import DEFAULT_STREAM, StreamName
from hubbub_schemas.settings import ClientSettings
from hubbub_service.cli.flags import settings_from
from hubbub_service.client import DEFAULT_URL, Client


class StreamClientSettings(ClientSettings):
    """Reaching a server"""

    stream: StreamName = Field(DEFAULT_STREAM, description="which of its streams")


def client_from(arguments: argparse.Namespace, url: str | None = None) -> Client:
    settings = settings_from(arguments, StreamClientSettings)
    token = settings.admin_token or settings.read_token
    return Client(
        url or settings.url or DEFAULT_URL,
        token=token.get_secret_value() if token else None,
        stream=settings.stream,
    )
