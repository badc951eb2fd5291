"""Reads the records of other producers, whose serializers may have wrapped the JSON or written none."""

from contextlib import suppress

import orjson

from hubbub.formats import parse_payload
from hubbub_schemas.posts import Item, Rejection

# Confluent's serializers start a record with a zero and the four bytes of its schema's id.
_MAGIC_BYTE, _PREFIX_BYTES = b"\0", 5
# An Avro container file, and Avro's encoding of a single object.
_AVRO_STARTS = (b"Obj\x01", b"\xc3\x01")
_REMEDY = "Hubbub reads only JSON: write the topic with a JSON or JSON Schema serializer"


def parse_foreign(value: bytes) -> list[Item]:
    if value.startswith(_AVRO_STARTS):
        return _refusal("it is Avro")
    if value.startswith(_MAGIC_BYTE) and len(value) > _PREFIX_BYTES:
        schema, value = int.from_bytes(value[1:_PREFIX_BYTES]), value[_PREFIX_BYTES:]
        if not isinstance(_json_or_none(value), dict | list):
            return _refusal(
                f"after its Confluent prefix (schema {schema}) comes no JSON. It may be Avro or Protobuf"
            )
    return parse_payload(_without_connect_envelope(value))


def _without_connect_envelope(value: bytes) -> bytes:
    """Kafka Connect's JSON converter puts each value beside its schema, unless it is told not to."""
    envelope = _json_or_none(value) if value.startswith(b'{"schema"') else None
    if not (isinstance(envelope, dict) and envelope.keys() == {"schema", "payload"}):
        return value
    payload = envelope["payload"]
    # orjson reads deeper nesting than it writes.
    with suppress(orjson.JSONEncodeError):
        return payload.encode() if isinstance(payload, str) else orjson.dumps(payload)
    return value


def _json_or_none(value: bytes) -> object:
    with suppress(orjson.JSONDecodeError):
        return orjson.loads(value)
    return None


def _refusal(cause: str) -> list[Item]:
    return [Rejection(index=0, place="the record", reason=f"{cause}. {_REMEDY}")]
