"""The story desk at `/`, and the report of a replay, which is built from the same files."""
