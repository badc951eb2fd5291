"""Ids and authors as a database can hold them."""


def stored_text(text: str) -> str:
    """SQLite's JSON functions end a string at a NUL and PostgreSQL refuses one, so that is escaped."""
    return text.replace("\\", "\\\\").replace("\0", "\\0")
