"""Stream time, whether a post counts, what it weighs, and the latest posts."""
