"""The HTTP API and websocket feed. They keep no state of their own."""
