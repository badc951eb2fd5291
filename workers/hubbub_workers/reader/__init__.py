"""The last stage: reads from the store what the detectors have published."""
