"""Formats that hold other files or tables, and need more than a decompressor to open."""
