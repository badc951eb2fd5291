"""Who may do what: tokens, the role that each route needs, and the check on every request."""

from hubbub_service.api.access.middleware import (
    Access,
    CurrentCaller,
    only_for_streams,
    require_token_to_leave_loopback,
)

__all__ = ["Access", "CurrentCaller", "only_for_streams", "require_token_to_leave_loopback"]
