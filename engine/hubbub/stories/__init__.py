"""From co-occurring entities to ranked stories."""
