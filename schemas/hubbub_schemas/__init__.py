"""Everything that crosses a process boundary, and the settings."""
