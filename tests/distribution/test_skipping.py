import subprocess
import sys

import pytest

from tests.distribution.installed import ROOT
from tests.support.processes import environment

TESTS = """
from tests.support.skipping import NO_SPACY_MODEL, skip_for

def test_plain(): pass
def test_cluster(): skip_for("Redis", "Java 17")
def test_store(): skip_for("Redis")
def test_model(): skip_for(NO_SPACY_MODEL)
"""


@pytest.fixture
def run_tests(tmp_path):
    (tmp_path / "test_some.py").write_text(TESTS)
    command = [sys.executable, "-m", "pytest", "-p", "tests.support.skipping"]
    variables = {"PYTHONPATH": str(ROOT), "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "PYTEST_ADDOPTS": ""}
    return lambda ci: subprocess.run(
        command, cwd=tmp_path, env=environment({**variables, "CI": ci}), capture_output=True, text=True
    )


def test_one_line_says_what_was_skipped_and_how_to_run_it(run_tests):
    ran = run_tests(ci="")
    assert ran.returncode == 0
    assert [line for line in ran.stdout.splitlines() if "Redis" in line] == [
        "Skipped 3 for lack of Java 17, Redis, spaCy's English model. "
        "To run them: `apt-get install default-jre-headless redis-server` on Debian, `make model`."
    ]


def test_ci_skips_nothing(run_tests):
    assert "3 failed, 1 passed" in run_tests(ci="true").stdout
