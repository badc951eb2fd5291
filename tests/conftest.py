import pytest

from loadtest.data import SHARED
from tests.support.skipping import NO_SHARED_DATA, skip_for

pytest_plugins = ["tests.support.services", "tests.support.skipping"]


@pytest.fixture(scope="session")
def shared():
    if not (SHARED / "posts").is_dir():
        skip_for(NO_SHARED_DATA)
    return SHARED


def pytest_collection_modifyitems(items):
    for item in items:
        if "shared" in item.fixturenames:
            item.add_marker(pytest.mark.shared)
