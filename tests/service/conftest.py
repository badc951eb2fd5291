import itertools

import pytest

from tests.support.processes import HubbubProcess

_stream_numbers = itertools.count()


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """One server for all the tests that can keep to a stream of their own."""
    arguments = ("--data-dir", tmp_path_factory.mktemp("data"), "--idle-clock", "off", "--max-streams", 500)
    with HubbubProcess("serve", *arguments) as process:
        yield process.ready()


@pytest.fixture
def stream():
    return f"test-{next(_stream_numbers)}"


@pytest.fixture
def serve(tmp_path):
    """Starts a server of the test's own, always on the same data folder."""
    return lambda *arguments, **options: HubbubProcess(
        "serve", "--data-dir", tmp_path / "data", *arguments, **options
    )
