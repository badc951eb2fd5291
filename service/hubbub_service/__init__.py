"""The ways into Hubbub: HTTP API, websocket feed, web page and command line."""

__all__ = ["client"]
