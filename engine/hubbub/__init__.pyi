# These are not in __init__.py under TYPE_CHECKING, because import-linter takes the import of any compiled
# module for one of this package, and would then see every layer import the top one.
from hubbub.frames.find import find_stories as find_stories
from hubbub.frames.found import FoundStories as FoundStories
