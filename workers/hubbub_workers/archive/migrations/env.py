"""Alembic runs this file for each upgrade, inside the caller's transaction."""

from alembic import context

context.configure(context.config.attributes["connection"])
context.run_migrations()
