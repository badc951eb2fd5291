"""Writes the results of `hubbub.replay` to a folder."""
