"""From one opened file to the records of its posts."""
