import os
from pathlib import Path

import pytest

pytest_plugins = ["tests.support.services"]
SHARED = Path(__file__).resolve().parents[2] / "shared"
NO_SHARED_DATA = "the real data in ../shared is absent"


@pytest.fixture(scope="session")
def shared():
    if not (SHARED / "posts").is_dir():
        pytest.skip(NO_SHARED_DATA)
    return SHARED


def pytest_collection_modifyitems(items):
    for item in items:
        if "shared" in item.fixturenames:
            item.add_marker(pytest.mark.shared)


def fail_if_skipped_in_ci(report):
    if report.skipped and os.environ.get("CI") == "true" and NO_SHARED_DATA not in str(report.longrepr):
        report.outcome = "failed"
        report.longrepr = f"CI runs every test, but this one would skip: {report.longrepr}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return fail_if_skipped_in_ci((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return fail_if_skipped_in_ci((yield))
