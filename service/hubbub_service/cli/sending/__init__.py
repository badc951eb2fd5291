"""What the commands that send posts share."""
