"""A program written against a release keeps working: surface.txt only ever grows."""

from importlib.resources import files

import pytest

from scripts.export import current_surface, exported_files, promised_surface
from scripts.surface import PACKAGES

pytestmark = pytest.mark.compatibility


@pytest.fixture(scope="module")
def surface():
    return current_surface()


def test_nothing_that_was_promised_has_gone_or_changed(surface):
    assert sorted(promised_surface() - surface) == []


def test_all_that_is_public_is_on_record(surface):
    assert sorted(surface - promised_surface()) == [], "make it private, or run `make export`"


def test_the_exported_files_are_current():
    stale = [path.name for path, text in exported_files().items() if path.read_text(encoding="utf-8") != text]
    assert stale == [], "run `make export`"


@pytest.mark.parametrize("package", PACKAGES)
def test_each_package_ships_its_types(package):
    assert files(package).joinpath("py.typed").is_file()
