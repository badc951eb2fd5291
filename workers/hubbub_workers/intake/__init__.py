"""The first stage: takes posts from senders and sources into the posts log."""
