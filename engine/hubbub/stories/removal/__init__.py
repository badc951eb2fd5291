"""Taking things back: deleted and edited posts, withdrawn accounts, and the blocklist."""
