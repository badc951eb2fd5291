"""The version of the rules that turn a log into stories. Each step keeps its constants in its `rules.py`."""

# Raise this with every change that makes other events from the same log.
RULES_VERSION = 3
