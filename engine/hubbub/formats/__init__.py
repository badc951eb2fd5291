"""Turns each network's JSON, news feeds and tables into posts."""

from hubbub.formats.payloads import json_line, parse_payload

__all__ = ["json_line", "parse_payload"]
