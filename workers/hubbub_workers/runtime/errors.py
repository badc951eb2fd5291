"""The ways a log or store can fail. The type selects the response."""

from hubbub_schemas.errors import HubbubError


class UnavailableError(HubbubError):
    """The service is down, slow or full. The write may or may not have happened; try it again."""


class DeposedError(HubbubError):
    """The lease is lost, and nothing was written. Drop the partition's state and claim it afresh."""
