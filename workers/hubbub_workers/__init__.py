"""Sources, the extractor and detector loops, and the log and store they work on."""

__all__ = ["files"]
