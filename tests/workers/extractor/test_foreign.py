import json

import pytest

from hubbub_workers.extractor.foreign import parse_foreign

POST = {"id": "7", "text": "Floodwater in Varnholm"}
PLAIN = json.dumps(POST).encode()


def prefixed(body, schema=42):
    return b"\0" + schema.to_bytes(4) + body


def enveloped(payload):
    return json.dumps({"schema": {"type": "struct"}, "payload": payload}).encode()


@pytest.mark.parametrize(
    "value",
    [
        PLAIN,
        prefixed(PLAIN),
        prefixed(b" [%b]\n" % PLAIN, schema=int.from_bytes(b"\n{")),
        enveloped(POST),
        enveloped(PLAIN.decode()),
        json.dumps({"schema": "v2", **POST}).encode(),
    ],
)
def test_json_is_read_however_it_is_wrapped(value):
    assert [(post.id, post.text) for post in parse_foreign(value)] == [("7", POST["text"])]


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (prefixed(b"\x027\x0aFlood"), "(schema 42) comes no JSON. It may be Avro or Protobuf"),
        (prefixed(b"\x00\x0a\x017\x12\x05Flood"), "Avro or Protobuf"),
        # The length of this Avro string is the code of a space.
        (prefixed(b" [LIVE] Floodwater"), "Avro or Protobuf"),
        (b"\xc3\x01" + bytes(8) + b"\x0aFlood", "it is Avro"),
        (prefixed(b'{"id": "7"}'), "text"),
        (b"\0\0", "JSON"),
    ],
)
def test_what_is_no_post_is_refused_with_its_cause(value, cause):
    (rejection,) = parse_foreign(value)
    assert cause in rejection.reason
