"""One file for each version of the archive's tables. A released one never changes."""
