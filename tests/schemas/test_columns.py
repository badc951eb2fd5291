import struct
from base64 import b64encode

import pytest
from pydantic import TypeAdapter, ValidationError

from hubbub_schemas.columns import Floats, Integers


@pytest.mark.parametrize(
    ("column", "code", "values"), [(Integers, "i", [0, -1, 2**31 - 1]), (Floats, "d", [0.1, -2.5, 1e300])]
)
def test_a_column_is_stored_as_little_endian_bytes(column, code, values):
    adapter = TypeAdapter(column)
    stored = adapter.dump_json(adapter.validate_python(values))
    assert stored == b'"%b"' % b64encode(struct.pack(f"<3{code}", *values))
    assert list(adapter.validate_json(stored)) == values


def test_a_column_cut_short_is_refused():
    with pytest.raises(ValidationError):
        TypeAdapter(Floats).validate_json(b'"AAAA"')
