"""From a post's text to its entities."""

from hubbub.text.extractor import Extractor
from hubbub.text.names import keys_of

__all__ = ["Extractor", "keys_of"]
