import pytest
from pydantic import ValidationError

from hubbub_schemas import posts
from hubbub_schemas.posts import Deletion, Link, Post
from hubbub_schemas.records import PostsRecord, decode_posts_record
from hubbub_workers.backends.log import MAX_RECORD_BYTES


def largest(schema, definitions):
    """The value that takes most bytes as JSON. A string or list without a limit raises KeyError."""
    if "$ref" in schema:
        return largest(definitions[schema["$ref"].rpartition("/")[2]], definitions)
    if "anyOf" in schema:
        return max((largest(each, definitions) for each in schema["anyOf"]), key=lambda each: len(str(each)))
    match schema["type"]:
        case "object":
            return {name: largest(each, definitions) for name, each in schema["properties"].items()}
        case "array":
            return [largest(schema["items"], definitions)] * schema["maxItems"]
        case "string" if schema.get("format") == "date-time":
            return "2026-03-02T09:15:00.000001Z"
        case "string" if "default" in schema and "pattern" in schema:
            return schema["default"]
        case "string":
            return ("http://" if "pattern" in schema else "").ljust(schema["maxLength"], "\x01")
    return False if schema["type"] == "boolean" else None


def test_the_largest_post_leaves_a_third_of_a_record_for_its_entities():
    schema = Post.model_json_schema()
    post = Post.model_validate(largest(schema, schema["$defs"]))
    assert (len(post.links), len(post.media)) == (posts.MAX_LINKS, posts.MAX_MEDIA)
    assert len(PostsRecord(received=0, items=[post]).encode()) < MAX_RECORD_BYTES * 2 / 3


def test_a_senders_own_field_with_a_new_fields_name_is_still_ignored():
    own = {"links": 3, "media": "photo", "sensitive": "maybe", "edited_at": "", "author_name": {"a": 1}}
    assert Post(text="Flood", **own) == Post(text="Flood")


def test_links_are_web_addresses_and_may_be_bare():
    assert Post(text="", links=["https://post.example/a"]).links == [Link(url="https://post.example/a")]
    assert Post(text="", links=["javascript:x()"]).links is None


def test_a_value_over_its_limit_is_refused():
    with pytest.raises(ValidationError, match="at most 4 items"):
        Post(text="", links=["https://post.example/a"] * 5)


def test_the_withdrawal_of_an_author_survives_the_log():
    record = PostsRecord(received=0, items=[Deletion(id="ada", scope="author"), Deletion(id="1")])
    assert decode_posts_record(record.encode()) == record
