from pathlib import Path

import pytest

from tests.support.skipping import NO_SHARED_DATA, skip_for

pytest_plugins = ["tests.support.services", "tests.support.skipping"]
SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    if not (SHARED / "posts").is_dir():
        skip_for(NO_SHARED_DATA)
    return SHARED


def pytest_collection_modifyitems(items):
    for item in items:
        if "shared" in item.fixturenames:
            item.add_marker(pytest.mark.shared)
