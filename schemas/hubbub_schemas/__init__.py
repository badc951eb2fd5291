"""Everything that crosses a process boundary, and the settings."""

__all__ = ["controls", "errors", "extraction", "feed", "posts", "responses", "settings", "sources", "stories"]
