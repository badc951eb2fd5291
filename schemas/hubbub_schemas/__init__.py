"""Everything that crosses a process boundary, and the settings."""

__all__ = [
    "alerts",
    "archive",
    "controls",
    "editing",
    "errors",
    "extraction",
    "feed",
    "posts",
    "responses",
    "settings",
    "sources",
    "stories",
    "tokens",
]
