"""Hubbub's engine: graph algorithms, entity extraction and story detection, free of I/O."""

__all__ = ["graphs", "stories", "text"]
