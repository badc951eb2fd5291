"""The scores of stories, their order, and which of them are listed."""
