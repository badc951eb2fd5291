"""What posts look like on the wire: each network's JSON, and tables."""

from hubbub.formats.payloads import json_line, parse_payload

__all__ = ["json_line", "parse_payload"]
