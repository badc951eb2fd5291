"""From the inflected forms of a word to what they share."""
