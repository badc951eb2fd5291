"""A test skips when the machine lacks what it needs, and one line at the end says how to get it all.

PYTEST_DONT_REWRITE, since conftest.py imports this plugin before pytest does.
"""

import os

import pytest

NO_SHARED_DATA = "the benchmark data"
NO_SPACY_MODEL = "spaCy's English model"
DEBIAN_PACKAGES = {
    "Chromium": "chromium",
    "Java 17": "default-jre-headless",
    "Maven": "maven",
    "PostgreSQL": "postgresql",
    "Prometheus": "prometheus",
    "Redis": "redis-server",
}
_PREFIX = "needs "


def skip_for(*lacking):
    pytest.skip(_PREFIX + ", ".join(lacking))


def summary(reasons):
    """The line for these reasons, one for each skipped test."""
    lacking = sorted({name for reason in reasons for name in reason.removeprefix(_PREFIX).split(", ")})
    line = f"Skipped {len(reasons)} for lack of {', '.join(lacking)}."
    packages = [package for name, package in DEBIAN_PACKAGES.items() if name in lacking]
    remedies = [f"`apt-get install {' '.join(packages)}` on Debian"] if packages else []
    if NO_SPACY_MODEL in lacking:
        remedies.append("`make model`")
    if NO_SHARED_DATA in lacking:
        remedies.append("the folder that docs/data-sets.md describes")
    return f"{line} To run them: {', '.join(remedies)}." if remedies else line


def _reason(report):
    _, _, reason = report.longrepr
    return reason.removeprefix("Skipped: ")


def pytest_terminal_summary(terminalreporter):
    if skipped := terminalreporter.stats.get("skipped"):
        terminalreporter.write_line(summary([_reason(report) for report in skipped]), yellow=True)


def _fail_if_skipped_in_ci(report):
    if report.skipped and os.environ.get("CI") == "true" and NO_SHARED_DATA not in str(report.longrepr):
        report.outcome = "failed"
        report.longrepr = f"CI runs every test, but this one would skip: {report.longrepr}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _fail_if_skipped_in_ci((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _fail_if_skipped_in_ci((yield))
