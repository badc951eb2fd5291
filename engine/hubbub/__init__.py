"""Hubbub's engine: graph algorithms, entity extraction and story detection. Start with `find_stories`."""

from importlib import import_module

__all__ = ["FoundStories", "find_stories", "graphs", "stories", "text"]

# Imported on first use, so that a program that needs only a part of the engine loads only that part.
_MODULES = {"find_stories": "hubbub.frames.find", "FoundStories": "hubbub.frames.found"}


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module 'hubbub' has no attribute {name!r}")
    return getattr(import_module(_MODULES[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *_MODULES})
