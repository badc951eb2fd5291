"""What posts look like on the wire: each network's JSON, and tables."""
