"""Which files of a folder or archive to read, and in what order."""

import re
from collections.abc import Iterable
from pathlib import Path

from hubbub_schemas.errors import InputError

_CLUTTER = re.compile(
    r"(^|/)(\.[^./]|__MACOSX/|~\$)"
    r"|(^|/)(readme|licen[cs]e|changelog|_success)(\.\w+)?$"
    r"|\.(md|html?|css|ini|db|jpe?g|png|gif|webp|svg|ico|mp[34]|mov|webm|ogg|opus|m4a|tgs|heic|vcf|ttf|woff2?|py|r|ipynb|sh)$"
    r"|/$",
    re.IGNORECASE,
)
_ARCHIVED_TWEETS = re.compile(r"(^|/)tweets?(-part\d+)?\.js$")


class UnreadableError(InputError):
    """A whole file cannot be read. If it is one of many, it is skipped with a note."""


def is_clutter(name: str) -> bool:
    """Hidden files, media and documentation, and the private parts of a Twitter account archive."""
    if name.endswith(".js"):
        return not _ARCHIVED_TWEETS.search(name) or bool(_CLUTTER.search(name))
    return bool(_CLUTTER.search(name))


def worth_reading(names: Iterable[str]) -> list[str]:
    kept = sorted({name for name in names if not is_clutter(name)}, key=_natural_order)
    return [name for name in kept if name.endswith(".js")] or kept


def files_under(path: Path) -> list[Path]:
    """The file itself, or a folder's files at any depth."""
    if not path.exists():
        raise InputError(f"There is no file or folder named {path}. Check the path.")
    if not path.is_dir():
        return [path]
    names = (file.relative_to(path).as_posix() for file in path.rglob("*") if file.is_file())
    return [path / name for name in worth_reading(names)]


def _natural_order(name: str) -> tuple[str, str]:
    """Puts part2 before part10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name), name
