"""Works out where the posts are in some tool's export, and which of their columns is which field."""
