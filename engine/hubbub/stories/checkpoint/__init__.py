"""The detector's state as bytes: named sections, their version, and migrations from older versions."""
