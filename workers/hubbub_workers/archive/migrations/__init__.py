"""Brings an archive's tables to this release's version, with Alembic. Versions are "1", "2" and so on."""

from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection

from hubbub_schemas.errors import NewerFormatError


def migrate(connection: Connection) -> None:
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(Path(__file__).parent).replace("%", "%%"))
    latest = int(ScriptDirectory.from_config(config).get_current_head() or 0)
    found = int(MigrationContext.configure(connection).get_current_revision() or 0)
    if found > latest:
        raise NewerFormatError("The archive", found, latest)
    if found < latest:
        command.upgrade(config, "head")
