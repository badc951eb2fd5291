"""The archive: every story and its posts, built from the changes log, in SQLite or PostgreSQL."""
