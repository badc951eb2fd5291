"""Errors whose message is meant for the user: it names the cause and the remedy."""

from pydantic import ValidationError

__all__ = ["HubbubError", "InputError", "NewerFormatError"]


class HubbubError(Exception):
    """The command line prints one of these as a sentence, without a traceback."""


class InputError(HubbubError, ValueError):
    """A file, argument or setting cannot be used as given."""


class NewerFormatError(HubbubError):
    """Stored data was written by a later release, and is left untouched."""

    def __init__(self, what: str, found: int, known: int) -> None:
        super().__init__(
            f"{what} has format version {found}, but this release reads up to version {known}. "
            "Upgrade Hubbub; nothing was changed."
        )


def explain(error: ValidationError) -> str:
    """One line naming each field at fault, without echoing values, which may be huge or secret."""
    problems = []
    for problem in error.errors(include_url=False, include_input=False)[:3]:
        field = ".".join(map(str, problem["loc"]))
        message = problem["msg"].removeprefix("Value error, ")
        problems.append(f"{field}: {message}" if field else message)
    return "; ".join(problems)
