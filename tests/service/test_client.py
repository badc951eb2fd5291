import pytest

from hubbub_schemas.controls import Blocklist
from hubbub_schemas.feed import FeedSnapshot
from hubbub_schemas.posts import Post
from hubbub_service.client import Client, RefusedError
from tests.support.posts import FLOOD, burst
from tests.support.reports import quake_and_final


def test_stories_are_filtered_and_ordered(server, stream):
    server.send(quake_and_final(), stream=stream)
    server.settled(stream=stream)
    with Client(server.url, stream=stream) as client:

        def sizes(**choices):
            return [story.post_count for story in client.stories(**choices).stories]

        assert sizes(category="disaster") == sizes(place="KE") == [40]
        assert sizes(category="sport", lang="EN") == [45]
        assert sizes(lang="fr") == []
        assert [story.score for story in client.stories(order="volume").stories] == [45, 40]
        with pytest.raises(RefusedError, match="order: Input should be 'top', 'rising' or 'volume'"):
            client.stories(order="newest")


def test_the_client_covers_a_streams_life(server, stream):
    with Client(server.url, stream=stream) as client:
        with pytest.raises(RefusedError, match="no stream"):
            client.stories()
        assert client.add_posts(Post(**post) for post in burst(FLOOD)).accepted == 30
        server.settled(stream=stream)
        (story,) = client.stories(q="varnholm").stories
        snapshot = next(client.feed())
        assert isinstance(snapshot, FeedSnapshot)
        assert snapshot.stories == [story]

        client.delete_post(story.posts[0].id)
        server.settled(stream=stream)
        assert story.posts[0] not in client.story(story.id).posts
        assert (
            client.set_blocklist(Blocklist(authors=["someone"]))
            == client.blocklist()
            == client.status().blocklist
        )
