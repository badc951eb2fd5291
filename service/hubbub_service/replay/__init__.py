"""Runs the engine over a finished stream, with no log or store, and writes a folder of results."""
