"""Runs the engine over a finished stream, with no log or store, and gathers each story's last state."""
